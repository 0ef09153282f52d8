import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { adaptiveMethods, bothBackEnds, scalar, thrownBy } from "./models.js";
import { expectFinal, expectFirings, expectNear } from "./ways.js";

const { exp, sqrt, PI } = Math;
const bounded = (y, start, range, rest) => ({
  state: { y: start },
  equations: { y },
  bounds: { y: range },
  ...rest,
});

describe.each([
  ...adaptiveMethods.map((method) => ({ method, tolerance: 1e-4 })),
  { method: "rk4", dt: 0.07, tolerance: 1e-4 },
  { method: "heun", dt: 0.01, tolerance: 1e-3 },
  { method: "euler", dt: 0.001, tolerance: 1e-2 },
  { dtype: "float32", tolerance: 3e-3 },
  { locate: false, tolerance: 1e-4 },
])("%j", ({ tolerance, ...scheme }) => {
  const wave = bounded("cos(t)", 0, { min: -0.25, max: 0.5 });

  test("a state rests on each bound, and leaves when its equation turns", () => {
    const exact = (t) =>
      t < PI / 2
        ? Math.min(0.5, Math.sin(t))
        : t < 1.5 * PI
          ? Math.max(-0.25, Math.sin(t) - 0.5)
          : Math.min(0.5, Math.sin(t) + 0.75);
    for (const subject of bothBackEnds(wave)) {
      const { t, series } = solve(subject, { ...scheme, span: [0, 7], saveAt: 0.01 });
      t.forEach((time, i) => expectNear(series.y[i], exact(time), tolerance, `t = ${time}`, 1));
      expect([Math.min(...series.y), Math.max(...series.y)]).toEqual([-0.25, 0.5]);
    }
  });

  test("backwards, outwards is the other way", () => {
    expectFinal(wave, { ...scheme, span: [0, -1.5] }, { y: -0.25 }, 0);
    expectFinal(wave, { ...scheme, span: [0, -2.2] }, { y: 0.75 - Math.sin(2.2) }, 20 * tolerance);
  });

  test("equations never see a state beyond its bound", () => {
    const spec = {
      state: { h: 1, area: 0 },
      equations: { h: "-1", area: "h + 0*sqrt(h)" },
      bounds: { h: { min: 0 } },
    };
    for (const { final } of expectFinal(
      spec,
      { ...scheme, span: [0, 3] },
      { area: 0.5 },
      10 * tolerance,
    ))
      expect(final.h).toBe(0);
  });
});

test("a tank drains through a root, rests, and fills again", () => {
  const spec = bounded("t < 5 ? -sqrt(y) : 1 - y", 1, { min: 0 });
  expectFinal(spec, { span: [0, 4] }, { y: 0 }, 1e-9);
  expectFinal(spec, { span: [0, 6] }, { y: 1 - exp(-1) });
});

test("a short pulse lifts a state off its bound", () => {
  const spec = bounded("(abs(t - 70) < 0.05 ? 1000 : 0) - 1", 0, { min: 0 });
  expectFinal(spec, { span: [0, 100] }, { y: 69.95 });
});

test("a bound that is only grazed still takes its share", () => {
  expectFinal(bounded("1 - t", 0, { max: 0.4999 }), { span: [0, 2] }, { y: -1e-4 });
});

test("resting costs few steps, also at Unix times", () => {
  for (const from of [0, 1.8e9]) {
    const spec = bounded("1", 0, { max: 1 });
    for (const { steps } of expectFinal(spec, { span: [from, from + 1e6] }, { y: 1 }, 0))
      expect(steps).toBeLessThan(40);
  }
});

test("a stiff state follows its target between bounds", () => {
  const spec = {
    state: { y: 0, area: 0 },
    equations: { y: "1e7*(sin(t) - y)", area: "y" },
    bounds: { y: { min: 0, max: 0.5 } },
  };
  const area = 2 - sqrt(3) + PI / 3;
  for (const { steps } of expectFinal(spec, { span: [0, 6] }, { y: 0, area }, 1e-4))
    expect(steps).toBeLessThan(2000);
});

test("each member has the bound of its own params", () => {
  const capacity = Array.from({ length: 19 }, (_, i) => i / 2);
  const subject = model(bounded("1", 0, { max: "2*capacity" }, { params: { capacity: 1 } }));
  const { final } = ensemble(subject, { span: [0, 9.5], params: { capacity } });
  capacity.forEach((half, i) => expectNear(final.y[i], Math.min(9.5, 2 * half), 1e-12));
});

test("a stepper follows a bound that is raised and lowered, and keeps a new state inside", () => {
  const s = stepper(model(bounded("1", 0, { max: "top" }, { params: { top: 1 } })));
  const after = (changes) => {
    s.set(changes);
    s.advanceBy(2);
    return s.state.y;
  };
  expect(after({})).toBe(1);
  expect(after({ params: { top: 10 } })).toBeCloseTo(3, 12);
  expect(after({ params: { top: 2 } })).toBe(2);
  expect(after({ state: { y: -5 } })).toBeCloseTo(-3, 12);
  expect(after({ state: { y: 50 } })).toBe(2);
  s.dispose();
});

test("an event cannot put a state beyond its bound", () => {
  const events = [{ at: 3, set: { y: "y + 10" } }];
  expectFinal(bounded("-1", 1, { min: 0, max: 2 }, { events }), { span: [0, 4] }, { y: 1 });
});

test.each(["y >= 1", "y == 1"])("%s fires once on reaching the bound", (when) => {
  const spec = {
    state: { y: 0, n: 0 },
    equations: { y: "1", n: "0" },
    bounds: { y: { max: 1 } },
    events: [{ when, set: { n: "n + 1" } }],
  };
  expectFirings(spec, { span: [0, 4] }, [1]);
});

test("an event beyond the bound never fires", () => {
  const events = [{ when: "y > 1.001", stop: true }];
  expectFirings(bounded("1", 0, { max: 1 }, { events }), { span: [0, 4] }, []);
});

test("a start beyond a bound is put on it, with a warning", () => {
  const spec = bounded("-1", 2, { min: 0, max: 1 });
  for (const { warnings } of expectFinal(spec, { span: [0, 0.25] }, { y: 0.75 }))
    expect(warnings).toEqual([
      { code: "out-of-bounds", message: expect.stringMatching(/bounds\.y/) },
    ]);
});

test("params that cross the bounds fail", () => {
  const subject = model(bounded("1", 0, { min: 0, max: "top" }, { params: { top: -1 } }));
  const error = thrownBy(() => solve(subject, { span: [0, 1] }));
  expect([error.reason, error.message]).toEqual([
    "invalid-parameter",
    expect.stringMatching(/bounds\.y/),
  ]);
});

test.each([
  [{ y: { min: 1, max: 0 } }, /min is 1, above max = 0/],
  [{ y: [0, 1] }, /bounds\.y must be an object/],
  [{ y: { mni: 0 } }, /"min"/],
  [{ y: { min: NaN } }, /bounds\.y\.min/],
  [{ y: { max: "t" } }, /bounds\.y\.max/],
  [{ y: { max: "2*y" } }, /bounds\.y\.max/],
  [{ z: { min: 0 } }, /bounds.*z/],
])("the bounds %j are refused", (bounds, message) => {
  expect(() => scalar("1", 0, { bounds })).toThrow(message);
});

describe.each([{}, { method: "rk4", dt: 0.05 }])("a ball with %j", (scheme) => {
  const drop = (floor, set) => {
    const subject = model({
      state: { h: floor + 1, v: 0 },
      params: { ground: floor },
      equations: { h: "v", v: "-9.81" },
      events: [{ when: "h < ground", set }],
    });
    return thrownBy(() => solve(subject, { ...scheme, span: [0, 100] }));
  };

  test.each([0.1, 1, -3, 1000])("comes to rest as promptly on a floor at %d as at 0", (floor) => {
    for (const set of [{ v: "-0.8*v" }, { v: "-0.8*v", h: "ground" }]) {
      const error = drop(floor, set);
      expect(error.reason).toBe("event-chatter");
      expectNear(error.t, 9 * sqrt(2 / 9.81), 1e-4);
      expect(error.partial.stats.steps).toBeLessThan(2 * drop(0, set).partial.stats.steps);
    }
  });
});
