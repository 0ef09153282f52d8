import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { scalar } from "./models.js";
import { expectFinal, expectFirings, expectNear } from "./ways.js";

const UNIX = 1.8e9;
/** n counts the firings, and x is a clock. */
const counter = (event, rest) => ({
  state: { n: 0, x: 0 },
  equations: { n: "0", x: "1" },
  events: [{ set: { n: "n + 1" }, ...event }],
  ...rest,
});
const series = (first, spacing, count) =>
  Array.from({ length: count }, (_, k) => first + k * spacing);
const times = ({ events }) => events.map(({ t }) => t);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe.each([
  {},
  { method: "rodas5p" },
  { method: "rk4", dt: 0.7 },
  { dtype: "float32" },
  { locate: false },
])("a schedule with %j", (scheme) => {
  test.each([
    [{ at: 3 }, [0, 10], [3]],
    [{ at: [7, -1, 2, 11] }, [0, 10], [2, 7]],
    [{ at: [0, 5, 10] }, [0, 10], [0, 5]],
    [{ at: [0, 5, 10] }, [10, 0], [10, 5]],
    [{ at: [] }, [0, 10], []],
    [{ at: 8, every: 24 }, [-50, 80], [8, 32, 56]],
    [{ at: 8, every: 24 }, [32, 100], [32, 56, 80]],
    [{ at: 8, every: 24 }, [60, -50], [56, 32, 8]],
    [{ at: [8, 20], every: 24 }, [0, 50], [8, 20, 32, 44]],
    [{ at: 0, every: 0.1 }, [0, 30], series(0, 0.1, 300)],
    [{ at: 0, every: 60 }, [UNIX, UNIX + 180], series(UNIX, 60, 3)],
  ])("%j fires over %j", (event, span, wanted) => {
    for (const { final } of expectFirings(counter(event), { ...scheme, span }, wanted, 0))
      expect(final.n).toBe(wanted.length);
  });
});

describe("scheduled events", () => {
  test("doses add up to a geometric series", () => {
    const events = [{ at: 8, every: 24, set: { c: "c + 100" } }];
    const spec = { state: { c: 0 }, equations: { c: "-0.1*c" }, events };
    const c = (100 * Math.exp(-1.6) * Math.expm1(-24)) / Math.expm1(-2.4);
    expectFinal(spec, { span: [0, 240] }, { c });
  });

  test("each member has the times of its own params", () => {
    const params = { first: series(0, 0.25, 19), gap: series(1, 0.5, 19) };
    const subject = model(
      counter({ at: "2*first", every: "gap" }, { params: { first: 0, gap: 1 } }),
    );
    const { events } = ensemble(subject, { span: [0, 20], params });
    params.gap.forEach((gap, i) => {
      const at = 2 * params.first[i];
      const own = events.filter(({ member }) => member === i);
      expect(times({ events: own })).toEqual(series(at, gap, Math.ceil((20 - at) / gap)));
    });
  });

  test.each([0.1, 0.3, 1 / 3])("consecutive spans fire each multiple of %d once", (every) => {
    const subject = model(counter({ at: 0, every }));
    const fired = series(0, 1, 30).flatMap((k) =>
      times(solve(subject, { span: [(k * 3) / 10, ((k + 1) * 3) / 10] })),
    );
    expect(fired.length).toBe(Math.round(9 / every));
    fired.forEach((t, k) => expect(t).toBeCloseTo(k * every, 12));
  });

  test.each([0.1, 0.25, 0.7, 5])("a stepper with frames of %d fires each once", (frame) => {
    for (const scheme of [{}, { method: "rk4", dt: 0.05 }]) {
      const s = stepper(model(counter({ at: 0, every: 0.1 })), scheme);
      while (s.t + frame < 10.05) {
        s.advanceBy(frame);
        s.advanceBy(0);
      }
      s.advanceTo(10.05);
      expect(s.state.n).toBe(101);
      s.dispose();
    }
  });

  test("a stepper follows a new param", () => {
    const s = stepper(model(counter({ at: "alarm" }, { params: { alarm: 5 } })));
    s.advanceTo(2);
    s.set({ params: { alarm: 3 } });
    s.advanceTo(10);
    expect(times(s)).toEqual([3]);
    s.dispose();
  });

  test("events at one time fire in the model's order, and can fire a condition", () => {
    const events = [
      { at: 1, set: { y: "y + 1" } },
      { at: [1, 2], set: { y: "10*y" } },
      { when: "y > 100", stop: true },
    ];
    const sol = solve(scalar("0", 1, { events }), { span: [0, 5] });
    expect([sol.status, sol.endTime, sol.final.y]).toEqual(["event", 2, 200]);
  });

  test("a param that spoils the schedule fails its member alone", () => {
    const subject = model(counter({ at: 0, every: "gap" }, { params: { gap: 1 } }));
    const { failures, final } = ensemble(subject, { span: [0, 4], params: { gap: [1, 0, -1, 2] } });
    expect(failures.map(({ member, reason }) => [member, reason])).toEqual([
      [1, "invalid-parameter"],
      [2, "invalid-parameter"],
    ]);
    expect([...final.n]).toEqual([4, NaN, NaN, 2]);
  });

  test.each([
    [{ at: 1, when: "x > 1" }, /events\[0\].*(when.*at|at.*when)/],
    [{ every: 1 }, /events\[0\].*at/],
    [{ when: "x > 1", every: 1 }, /events\[0\].*every/],
    [{ at: 0, every: 0 }, /every must be a positive number/],
    [{ at: 0, every: -1 }, /every must be a positive number/],
    [{ at: NaN }, /events\[0\]\.at/],
    [{ at: [1, null] }, /events\[0\]\.at\[1\]/],
    [{ at: "x + 1" }, /events\[0\]\.at/],
    [{ at: 0, every: "t" }, /events\[0\]\.every/],
    [{ at: 1, direction: 1 }, /direction/],
    [{ at: 0, evry: 1 }, /"every"/],
    [{ when: "x > 1", atStart: 1 }, /atStart must be true or false/],
  ])("%j is refused", (event, message) => {
    expect(() => model(counter(event))).toThrow(message);
  });
});

describe("equalities", () => {
  test.each([
    ["x == 3 || x == 7", [3, 7]],
    ["x == 3 && t > 1", [3]],
    ["x == 3 && t > 5", []],
    ["(x == 3 || x == 7) && t > 5", [7]],
    ["x == 3 || t > 40", [3, 40]],
    ["x^2 == 2", [Math.SQRT2]],
    ["(x - 20)^2 == 1e-4", [19.99, 20.01]],
    ["t % 12 == 0", [12, 24, 36, 48]],
    ["x % 12 == 0", [12, 24, 36, 48]],
    ["t % 12 == 5", [5, 17, 29, 41]],
    ["t % 12 == 12", []],
    ["t % 12 == 0 && t > 20", [24, 36, 48]],
    ["(t + 3) % 24 == 8", [5, 29]],
    ["2*(x % 12) + 1 == 7", [3, 15, 27, 39]],
    ["abs(t % 24 - 12) == 3", [9, 15, 33, 39]],
    ["atan2(sin(x/4), cos(x/4)) == 1", [4, 4 + 8 * Math.PI]],
    ["floor(x) == 3 || x == 10", [3, 10]],
    ["log(x - 5) == 0", [6]],
  ])("%s fires at %j", (when, wanted) => {
    expectFirings(counter({ when, atStart: false }), { span: [0, 50] }, wanted);
    expectFirings(
      counter({ when, atStart: false }),
      { span: [0, 50], method: "rk4", dt: 0.7 },
      wanted,
    );
  });

  test("a multiple fires backwards, and at Unix times", () => {
    const hourly = counter({ when: "t % 3600 == 0" });
    expectFirings(hourly, { span: [9000, -4000] }, [7200, 3600, 0, -3600]);
    expectFirings(hourly, { span: [UNIX + 1, UNIX + 9000] }, [UNIX + 3600, UNIX + 7200], 1e-5);
  });

  test("a ball bounces between two walls", () => {
    const spec = {
      state: { x: 0.5, v: 1 },
      equations: { x: "v", v: "0" },
      events: [{ when: "x == 0 || x == 1", set: { v: "-v" } }],
    };
    expectFirings(spec, { span: [0, 10] }, series(0.5, 1, 10), 1e-9);
  });
});

describe("a condition that holds at the start", () => {
  const cold = (atStart) => counter({ when: "cos(t) > 0", atStart });
  const next = 1.5 * Math.PI;

  test.each([
    [true, [0, next], []],
    [false, [next], []],
    [undefined, [next], ["held-at-start"]],
  ])("with atStart: %s fires at %j and warns of %j", (atStart, wanted, warned) => {
    for (const result of expectFirings(cold(atStart), { span: [0, 7] }, wanted))
      expect(codes(result), result.way).toEqual(warned);
  });

  test("is named in the warning, with its cure", () => {
    const [{ message }] = solve(model(cold()), { span: [0, 1] }).warnings;
    expect(message).toMatch(/events\[0\].*cos\(t\) > 0.*atStart/);
  });

  test("neither fires nor warns if it does not hold", () => {
    for (const atStart of [true, undefined])
      for (const result of expectFirings(cold(atStart), { span: [2, 7] }, [next]))
        expect(codes(result)).toEqual([]);
  });

  test("can stop the solve there", () => {
    const subject = scalar("1", 2, { events: [{ when: "y > 1", stop: true, atStart: true }] });
    const sol = solve(subject, { span: [3, 5] });
    expect([sol.status, sol.endTime, sol.final.y]).toEqual(["event", 3, 2]);
  });

  test("fires for just the members where it holds", () => {
    const x = series(-9.5, 1, 20);
    const subject = model(counter({ when: "x > 0", atStart: true }));
    const { events } = ensemble(subject, { span: [0, 20], state: { x } });
    expect(events.map(({ member }) => member)).toEqual([...x.keys()]);
    events.forEach(({ t }, i) => expectNear(t, Math.max(0, -x[i]), 1e-9));
  });
});
