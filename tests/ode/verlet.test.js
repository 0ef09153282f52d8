import { model, solve } from "gridstep";
import { describe, expect, test } from "vitest";
import { bothBackEnds } from "./models.js";
import { everyWay, expectFinal } from "./ways.js";

const { cos, exp, hypot, sin, sqrt } = Math;
const method = "verlet";

describe.each([
  ["x' = v", { x: 1, v: 0 }, { x: "v", v: "-x" }, ({ x, v }) => x * x + v * v],
  ["x' = 2*v", { x: 1, v: 0 }, { x: "2*v", v: "-x" }, ({ x, v }) => x * x + 2 * v * v],
  ["q' = p/m", { q: 1, p: 0 }, { q: "p/m", p: "-q" }, ({ q, p }) => q * q + (p * p) / 3],
  ["momentum first", { p: 0, q: 1 }, { p: "-q", q: "p/m" }, ({ q, p }) => q * q + (p * p) / 3],
  [
    "a pendulum",
    { q: 2, p: 0 },
    { q: "p/m", p: "-sin(q)" },
    ({ q, p }) => (p * p) / 6 - cos(q) + 1,
  ],
  [
    "a relativistic spring",
    { q: 2, p: 0 },
    { q: "p/sqrt(1 + p^2)", p: "-q" },
    ({ q, p }) => hypot(1, p) + (q * q) / 2,
  ],
  [
    "predator and prey, in logarithms",
    { a: 1, b: 0 },
    { a: "1 - exp(b)", b: "exp(a) - 1" },
    ({ a, b }) => exp(a) - a + exp(b) - b,
  ],
  [
    "an orbit",
    { x: 1, y: 0, px: 0, py: 1.5 },
    { x: "px/m", y: "py/m", px: "-x/hypot(x, y)^3", py: "-y/hypot(x, y)^3" },
    ({ x, y, px, py }) => (px * px + py * py) / 6 - 1 / hypot(x, y),
  ],
  [
    "a mass matrix",
    { a: 1, b: 0, p: 0, r: 0 },
    { a: "p + r/2", b: "p/2 + r", p: "-a", r: "-b" },
    ({ a, b, p, r }) => a * a + b * b + p * p + p * r + r * r,
  ],
  [
    "a spring with a clock and a tally",
    { clock: 0, tally: 0, x: 1, v: 0 },
    { clock: "1", tally: "x^2 + v^2", x: "2*v", v: "-x" },
    ({ x, v }) => x * x + 2 * v * v,
  ],
])("%s", (_, state, equations, energy) => {
  const spec = { state, params: { m: 3 }, equations };

  test("keeps its energy over 100,000 steps, with no warning", () => {
    for (const subject of bothBackEnds(spec)) {
      const sol = solve(subject, { method, dt: 0.05, span: [0, 5000], saveAt: "end" });
      expect(Math.abs(energy(sol.final) / energy(state) - 1)).toBeLessThan(3e-3);
      expect(sol.warnings).toEqual([]);
    }
  });

  test("retraces its steps backwards", () => {
    const subject = model(spec);
    const there = solve(subject, { method, dt: 0.125, span: [0, 10] }).final;
    const back = solve(subject, { method, dt: 0.125, span: [10, 0], state: there }).final;
    for (const name in state) if (name !== "tally") expect(back[name]).toBeCloseTo(state[name], 10);
  });
});

test("a rate written through define is recognised", () => {
  const spec = { state: { q: 1, p: 0 }, define: { v: "p/4" }, equations: { q: "v", p: "-q" } };
  expectFinal(spec, { method, dt: 0.01, span: [0, 20] }, { q: cos(10), p: -2 * sin(10) }, 1e-4);
});

const w = sqrt(1.99);
test.each([
  ["forced", "-x + cos(t)/2", (t) => cos(t), []],
  [
    "damped",
    "-x - 0.2*v",
    (t) => exp(-t / 10) * (cos(w * t) + sin(w * t) / (10 * w)),
    ["not-separable"],
  ],
])("a %s spring converges at order 2", (_, v, exact, warned) => {
  const subject = model({ state: { x: 1, v: 0 }, equations: { x: "2*v", v } });
  const [coarse, fine] = [0.02, 0.01].map((dt) => solve(subject, { method, dt, span: [0, 5] }));
  expect((coarse.final.x - exact(5)) / (fine.final.x - exact(5))).toBeCloseTo(4, 0);
  expect(fine.warnings.map(({ code }) => code)).toEqual(warned);
});

test.each([
  [{ x: "v", v: "-x - 0.1*v" }, /equations\.v reads v/],
  [{ x: "v", y: "u", v: "u - x - y", u: "-v - y" }, /equations\.\w reads \w/],
  [{ x: "v + y", y: "u", v: "-x", u: "-y - x" }, /equations\.\w reads \w/],
])("%j is not separable, and every way warns of it", (equations, message) => {
  const state = Object.fromEntries(Object.keys(equations).map((name) => [name, 1]));
  for (const { warnings } of everyWay({ state, equations }, { method, dt: 0.1, span: [0, 1] }))
    expect(warnings).toEqual([{ code: "not-separable", message: expect.stringMatching(message) }]);
});

test("a model without positions is refused", () => {
  const subject = model({ state: { y: 1 }, equations: { y: "-y" } });
  expect(() => solve(subject, { method, dt: 0.1, span: [0, 1] })).toThrow(/verlet needs/);
});
