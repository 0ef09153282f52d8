import { ensemble, model, solve } from "gridstep";
import { describe, expect, test } from "vitest";
import { adaptiveMethods, scalar } from "./models.js";
import { expectFinal, expectNear } from "./ways.js";

const { acos, atan, exp, sqrt, PI } = Math;
const UNIX = 1.8e9;

/** Functions of x, and their integrals from 0 to 100. */
const jumps = [
  ["x > 70 && x < 70.125 ? 8 : 0", 1],
  ["(x >= 70)*(x <= 70.125)", 0.125],
  ["abs(x - 70) < 0.0625", 0.125],
  ["floor(8*x) == 560", 0.125],
  ["(x - 70)^2 < 1/256", 0.125],
  ["x > 70 ? (x < 70.125 ? x - 70 : 0) : 0", 1 / 128],
  ["x % 24 < 0.25", 1.25],
  ["(x + 1) % 24 > 23.75", 1],
  ["floor(x/3) % 5 == 2", 21],
  ["floor(x/10)", 450],
  ["ceil(x/10)", 550],
  ["round(x/10)", 500],
  ["x % 10", 500],
  ["sin(x) > 0.999", 32 * acos(0.999)],
  ["(x - 30)/abs(x - 30)", 40],
  ["atan2(sin(pi*x/10), cos(pi*x/10)) > 3", (50 * (PI - 3)) / PI],
];
const bumps = [
  ["exp(-((x - 70)/0.05)^2)", 0.05 * sqrt(PI)],
  ["exp(-20*abs(x - 70))", 0.1],
  ["max(0, 1 - 10*abs(x - 70))", 0.1],
  ["min(1, max(0, 20*(x - 70))) - min(1, max(0, 20*(x - 70.25)))", 0.25],
  ["tanh(50*(x - 70)) - tanh(50*(x - 70.25))", 0.5],
  ["1/(1 + exp(-100*(x - 70)))/(1 + exp(100*(x - 70.25)))", 0.25],
  ["1/(1 + (20*(x - 70))^2)", (atan(600) + atan(1400)) / 20],
  ["1/cosh(20*(x - 70))^2", 0.1],
  ["exp(-(20*(x % 25 - 10))^2)", sqrt(PI) / 5],
  ["exp(-(20*(x - 20))^2) + exp(-(20*(x - 80))^2)", sqrt(PI) / 10],
];

const ofTime = (y, origin = 0) => ({
  state: { y: 0 },
  define: { x: `t - ${origin}` },
  equations: { y },
});
const ofState = (y) => ({ state: { y: 0, x: 0 }, equations: { y, x: "1" } });

describe.each([...jumps, ...bumps])("%s is integrated", (text, area) => {
  test("as a function of time, forwards and backwards", () => {
    expectFinal(ofTime(text), { span: [0, 100] }, { y: area }, 1e-4);
    expectFinal(ofTime(text), { span: [100, 0] }, { y: -area }, 1e-4);
  });

  test("as a function of a state, forwards and backwards", () => {
    expectFinal(ofState(text), { span: [0, 100] }, { y: area }, 1e-4);
    expectFinal(ofState(text), { span: [100, 0], state: { x: 100 } }, { y: -area }, 1e-4);
  });

  test("at Unix times", () => {
    expectFinal(ofTime(text, UNIX), { span: [UNIX, UNIX + 100] }, { y: area }, 1e-4);
  });

  test("in float32", () => {
    expectFinal(ofTime(text), { span: [0, 100], dtype: "float32" }, { y: area }, 3e-3);
    expectFinal(ofState(text), { span: [0, 100], dtype: "float32" }, { y: area }, 3e-3);
  });
});

describe.each(adaptiveMethods)("%s", (method) => {
  test("finds an infusion of an hour in a day", () => {
    const sol = solve(scalar("(t > 8 && t < 9 ? 100 : 0) - 0.1*y", 0), { method, span: [0, 24] });
    expectNear(sol.final.y, 1000 * (exp(-1.5) - exp(-1.6)), 1e-4);
  });

  test("finds a narrow bump", () => {
    const sol = solve(scalar("exp(-(100*(t - 70))^2)", 0), { method, span: [0, 100] });
    expectNear(sol.final.y, sqrt(PI) / 100, 1e-4);
  });

  test("lands on each jump in about one step", () => {
    const { final, stats } = solve(scalar("t % 1 < 0.25", 0), { method, span: [0, 100] });
    expectNear(final.y, 25, 1e-10);
    expect(stats.steps + stats.rejected).toBeLessThan(250);
  });
});

test("a spike that follows a jump is found", () => {
  const text = "x > 70 ? (x - 70)*exp(-20*(x - 70)) : 0";
  for (const spec of [ofTime(text), ofState(text)])
    expectFinal(spec, { span: [0, 100] }, { y: 1 / 400 }, 1e-4);
});

test("a daily minute is found at Unix times in float32", () => {
  const spec = { state: { y: 0 }, equations: { y: "t % 86400 < 60" } };
  expectFinal(spec, { span: [UNIX, UNIX + 864000], dtype: "float32" }, { y: 600 });
});

test("samples inside and around a pulse follow it", () => {
  const saveAt = [69, 70, 70.03125, 70.125, 70.2, 100];
  const { series } = solve(scalar("t > 70 && t < 70.125 ? 8 : 0", 0), { span: [0, 100], saveAt });
  [0, 0, 0.25, 1, 1, 1].forEach((value, i) => expect(series.y[i]).toBeCloseTo(value, 10));
});

test.each([
  ["abs(t - at) < w", 2],
  ["exp(-((t - at)/w)^2)", sqrt(PI)],
])("each member finds its own %s", (text, area) => {
  const at = Array.from({ length: 37 }, (_, i) => 3 + 2.5 * i);
  const w = at.map((_, i) => 10 ** -(1 + (i % 3)));
  const subject = scalar(text, 0, { params: { at: 1, w: 1 } });
  const { final } = ensemble(subject, { span: [0, 100], params: { at, w } });
  w.forEach((width, i) => expectNear(final.y[i], area * width, 1e-4, `member ${i}`));
});

test("a window is found in a state that only just reaches it and turns back", () => {
  const spec = { state: { x: 0, v: 1, y: 0 }, equations: { x: "v", v: "-1", y: "x > 0.49995" } };
  expectFinal(spec, { span: [0, 50] }, { y: 0.02 });
});

test("a window is found in a linear input", () => {
  const inputs = { u: { t: [0, 100], values: [0, 1], interpolate: "linear" } };
  const spec = { state: { y: 0 }, inputs, equations: { y: "u > 0.7 && u < 0.701" } };
  expectFinal(spec, { span: [0, 100] }, { y: 0.1 });
});

test("a pulse is found while the stiff method steps", () => {
  const spec = {
    state: { y: 0, u: 0 },
    equations: { y: "u", u: "1e6*(1 + 1000*(abs(t - 70) < 0.05) - u)" },
  };
  expectFinal(spec, { span: [0, 100] }, { y: 200 });
});

test("a guarded root survives stages beyond its guard", () => {
  const spec = { state: { h: 1, out: 0 }, equations: { h: "h > 0 ? -sqrt(h) : 0", out: "h" } };
  expectFinal(spec, { span: [0, 5] }, { h: 0, out: 2 / 3 });
});

describe("without the search", () => {
  const window = scalar("t > 70.01 && t < 70.02 ? 100 : 0", 0);

  test("locate: false takes the steps of a model without the pulse", () => {
    const plain = solve(scalar("0", 0), { span: [0, 100] });
    for (const subject of [window, scalar("exp(-(1000*(t - 70))^2)", 0)]) {
      const sol = solve(subject, { span: [0, 100], locate: false });
      expect([sol.final.y, sol.stats.steps]).toEqual([0, plain.stats.steps]);
    }
  });

  test("locate: false still finds declared events", () => {
    const subject = scalar("1", 0, { events: [{ when: "abs(y - 70) < 0.01", stop: true }] });
    expect(solve(subject, { span: [0, 100], locate: false }).endTime).toBeCloseTo(69.99, 9);
  });

  test.each([{ method: "euler" }, { method: "rk4" }, { method: "tsit5", adaptive: false }])(
    "fixed steps stay fixed: %j",
    (scheme) => {
      const sol = solve(window, { ...scheme, dt: 1, span: [0, 100], saveAt: "steps" });
      expect([...sol.t]).toEqual([...Array(101).keys()]);
      expect(sol.final.y).toBe(0);
    },
  );

  test("Euler's steps across a switch are those of a plain loop", () => {
    let y = 1;
    for (let i = 0; i < 16; i++) y -= 0.375 * Math.sign(y);
    const subject = model({ state: { y: 1 }, equations: { y: "-sign(y)" } });
    expect(solve(subject, { method: "euler", dt: 0.375, span: [0, 6] }).final.y).toBe(y);
  });
});
