import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { bothBackEnds, lorenzSpec, scalar } from "./models.js";
import { expectFinal, expectFirings, expectNear } from "./ways.js";

const { cos, exp, sin } = Math;
const follower = { state: { y: 0 }, params: { k: 1e7 }, equations: { y: "k*(sin(t) - y)" } };
const followed = (t, k = 1e7) => (k * (k * sin(t) - cos(t) + exp(-k * t))) / (k * k + 1);
const work = ({ stats }) => stats.steps + stats.rejected;

describe("auto", () => {
  test("is tsit5, bit for bit, on a model that is not stiff", () => {
    const [auto, named] = [undefined, "tsit5"].map((method) =>
      solve(model(lorenzSpec), { method, span: [0, 50] }),
    );
    expect([auto.final, auto.stats.stiffSteps]).toEqual([named.final, 0]);
  });

  test.each([
    ["vern7", "a smooth model", lorenzSpec],
    [
      "vern7",
      "a state that passes zero",
      { state: { x: 1, v: 0 }, equations: { x: "v", v: "-x" } },
    ],
    ["tsit5", "a switch", { state: { y: 0 }, equations: { y: "abs(sin(t)) - y" } }],
    ["tsit5", "an event", { ...lorenzSpec, events: [{ when: "x > 5" }] }],
  ])("is %s at a tight tolerance, for %s", (method, _, spec) => {
    const [auto, named] = [undefined, method].map((each) =>
      solve(model(spec), { method: each, span: [0, 500], rtol: 1e-10, saveAt: "end" }),
    );
    expect([auto.final, auto.stats]).toEqual([named.final, named.stats]);
  });

  test.each([1e3, 1e7])("leaves vern7 for a rate of %d", (k) => {
    const options = { span: [0, 10], params: { k }, rtol: 1e-9 };
    for (const { steps } of expectFinal(follower, options, { y: followed(10, k) }, 1e-8))
      expect(steps).toBeLessThan(2000);
  });

  test.each([1e3, 1e5, 1e7, 1e10])("solves a rate of %d in few steps", (k) => {
    const options = { span: [0, 10], params: { k } };
    for (const { steps } of expectFinal(follower, options, { y: followed(10, k) }))
      expect(steps).toBeLessThan(2000);
  });

  test("turns stiff backwards, in float32 and at Unix times", () => {
    const back = { span: [0, -10], params: { k: -1e7 }, maxSteps: 5000 };
    expectFinal(follower, back, { y: followed(-10, -1e7) });
    const narrow = { span: [0, 10], params: { k: 1e5 }, dtype: "float32", maxSteps: 5000 };
    expectFinal(follower, narrow, { y: followed(10, 1e5) }, 3e-3);
    const late = { state: { y: 0 }, equations: { y: "1e3*(sin((t - 1.8e9)/1e4) - y)" } };
    expectFinal(late, { span: [1.8e9, 1.8e9 + 1e5], maxSteps: 5000 }, { y: followed(10) });
  });

  test("keeps Robertson's mass, and finds its slow decay", () => {
    const robertson = model({
      state: { a: 1, b: 0, c: 0 },
      equations: { a: "-0.04*a + 1e4*b*c", b: "0.04*a - 1e4*b*c - 3e7*b^2", c: "3e7*b^2" },
    });
    const sol = solve(robertson, { span: [0, 1e10] });
    // Late on, b = 4e-6*a, so a' = -4.8e-4*a².
    expectNear(sol.final.a, 1 / 4.8e6, 1e-3);
    expectNear(sol.final.a + sol.final.b + sol.final.c, 1, 1e-9);
    expect(work(sol)).toBeLessThan(
      2 * work(solve(robertson, { span: [0, 1e10], method: "rodas5p" })),
    );
  });

  test("changes back when the stiffness goes, and again when it returns", () => {
    const subject = scalar("cos(t) + (t < 10 || t > 200 ? 1e6 : 1)*(sin(t) - y)", 0);
    const s = stepper(subject);
    const stiffShare = (t) => {
      const before = { ...s.stats };
      s.advanceTo(t);
      expect(s.state.y).toBeCloseTo(sin(t), 4);
      return (s.stats.stiffSteps - before.stiffSteps) / (s.stats.steps - before.steps);
    };
    const shares = [10, 100, 200, 220].map(stiffShare);
    s.dispose();
    expect(shares[0]).toBeGreaterThan(0.1);
    expect(shares[2]).toBe(0);
    expect(shares[3]).toBeGreaterThan(0.1);
  });

  test("chooses for each member as it would alone", () => {
    const k = Array.from({ length: 21 }, (_, i) => (i % 3 ? 1 + i / 10 : 1e5 * (i + 1)));
    for (const subject of bothBackEnds(follower)) {
      const options = { span: [0, 10], saveAt: 1 };
      const sweep = ensemble(subject, { ...options, params: { k } });
      const alone = k.map((rate) => solve(subject, { ...options, params: { k: rate } }));
      expect(alone.map(({ stats }) => stats.stiffSteps > 0)).toEqual(k.map((rate) => rate > 1e3));
      expect(sweep.stats.stiffSteps).toBe(alone.reduce((n, { stats }) => n + stats.stiffSteps, 0));
      sweep.series.y.forEach((y, i) =>
        expect(y).toBeCloseTo(followed(i % 11, k[Math.floor(i / 11)]), 4),
      );
    }
  });

  test("a named method never changes", () => {
    const statsOf = (method, k) =>
      solve(model(follower), { method, span: [0, 10], params: { k } }).stats;
    expect(statsOf("tsit5", 1e4).stiffSteps).toBe(0);
    expect(statsOf("tsit5", 1e4).steps).toBeGreaterThan(1e4);
    const { steps, stiffSteps } = statsOf("rodas5p", 1);
    expect(stiffSteps).toBe(steps);
  });

  test("stays explicit with fixed steps", () => {
    const options = { span: [0, 1], params: { k: 300 }, adaptive: false, dt: 0.01 };
    const { stats } = solve(model(follower), options);
    expect([stats.steps, stats.stiffSteps]).toEqual([100, 0]);
  });

  test("turns stiff on a model of many states", () => {
    const names = Array.from({ length: 600 }, (_, i) => `y${i}`);
    const subject = model({
      state: Object.fromEntries(names.map((name) => [name, 0])),
      equations: Object.fromEntries(names.map((name, i) => [name, `${i + 1}*(sin(t) - ${name})`])),
    });
    const { final, stats } = solve(subject, { span: [0, 5], saveAt: "end" });
    expect(stats.stiffSteps).toBeGreaterThan(0);
    names.forEach((name, i) => expect(final[name]).toBeCloseTo(followed(5, i + 1), 4));
  });
});

describe.each(["rodas5p", "auto"])("between the long steps of %s", (method) => {
  test.each([1e4, 1e7, 1e10])("samples are right at a rate of %d", (k) => {
    for (const subject of bothBackEnds(follower)) {
      const { t, series } = solve(subject, { method, span: [0, 20], saveAt: 0.05, params: { k } });
      t.forEach((time, i) => expectNear(series.y[i], followed(time, k), 2e-5, `t = ${time}`, 1));
    }
  });

  test("events fire where they should, and nowhere else", () => {
    const watching = (when) => ({ ...follower, events: [{ when, stop: true }] });
    const options = { method, span: [0, 20] };
    expectFirings(watching("abs(y) > 1.0001"), options, []);
    expect(solve(model(watching("y > 0.99")), options).endTime).toBeCloseTo(Math.asin(0.99), 4);
  });
});

describe.each(["rodas5p", "auto"])("%s, where a Jacobian entry is not finite,", (method) => {
  test("leaves the edge of a root", () => {
    // With u = √y, t = 2u - 2·log(1 + u).
    const spec = { state: { y: 0 }, equations: { y: "sqrt(y) + 1" } };
    expectFinal(spec, { method, span: [0, 2 - 2 * Math.LN2] }, { y: 1 }, 1e-4);
  });

  test.each(["sqrt(z)", "hypot(y*z, z)", "z^0.3*y", "sqrt(z*y^2)"])(
    "keeps the stiff part beside %s at z = 0",
    (term) => {
      const spec = {
        state: { y: 0, z: 0 },
        equations: { y: `1e7*(sin(t) - y) + ${term}`, z: "0*y" },
      };
      expectFinal(spec, { method, span: [0, 10], maxSteps: 5000 }, { y: followed(10), z: 0 });
    },
  );

  test("fills a tank from empty to its stiff balance", () => {
    const spec = { state: { h: 0 }, equations: { h: "1 - 1e3*sqrt(abs(h))" } };
    expectFinal(spec, { method, span: [0, 100], maxSteps: 5000 }, { h: 1e-6 });
  });
});
