// States that fall far below their peak and grow back. Logarithms of them give the references.

import { model, solve } from "gridstep";
import { expect, test } from "vitest";
import { adaptiveMethods } from "./models.js";
import { expectFinal, expectNear } from "./ways.js";

const lone = (rate, y) => ({ state: { y }, equations: { y: rate } });
const precisely = (spec, end) =>
  solve(model(spec), { span: [0, end], method: "vern7", rtol: 1e-12, atol: 1e-12 }).final;

test.each(["auto", ...adaptiveMethods])("%s comes back from a trough of 1e-22", (method) => {
  expectFinal(lone("(t - 10)*y", 1), { span: [0, 20], method }, { y: 1 }, 1e-3);
});

test.each([
  ["-(10 - t)*y", 20],
  ["-30*sin(t)*y", 2 * Math.PI],
  ["t < 5 ? -9*y : 9*y", 10],
  ["t*y - 10*y", 20],
])("so does %s, in any unit", (rate, end) => {
  for (const y of [1e-20, 1, -1e20]) expectFinal(lone(rate, y), { span: [0, end] }, { y }, 1e-4);
});

test("in float32", () => {
  expectFinal(lone("(t - 8)*y", 1), { span: [0, 16], dtype: "float32" }, { y: 1 }, 1e-2);
});

test.each([3, 300])("each of %i elements", (n) => {
  const spec = {
    indices: { i: n },
    state: { "y[i]": "1 + i" },
    equations: { "y[i]": "(t - 10)*(1 + i/size(i))*y[i]" },
  };
  solve(model(spec), { span: [0, 20] }).final.y.forEach((y, i) => expectNear(y, 1 + i, 1e-3));
});

test("prey recovers from a crash on time", () => {
  const { a, b } = precisely(
    { state: { a: 0, b: Math.log(40) }, equations: { a: "1 - exp(b)", b: "exp(a) - 1" } },
    41,
  );
  const spec = { state: { x: 1, y: 40 }, equations: { x: "x - x*y", y: "x*y - y" } };
  expectFinal(spec, { span: [0, 41] }, { x: Math.exp(a), y: Math.exp(b) }, 1e-3);
});

test("an epidemic's second wave comes on time after a long lockdown", () => {
  const define = { beta: "(t > 20 && t < 220 ? 0.02 : 0.9)*(1 + 0.2*cos(t/58))" };
  const { S, i } = precisely(
    {
      state: { S: 1, ratio: 0, i: Math.log(1e-5) },
      define,
      equations: {
        S: "-beta*S*exp(i)",
        ratio: "beta*S - ratio/3 - ratio*(ratio/3 - 1/4)",
        i: "ratio/3 - 1/4",
      },
    },
    400,
  );
  const spec = {
    state: { S: 1e6, E: 0, I: 10, R: 0 },
    params: { N: 1e6 },
    define: { ...define, cases: "beta*S*I/N" },
    equations: { S: "-cases", E: "cases - E/3", I: "E/3 - I/4", R: "I/4" },
  };
  expectFinal(spec, { span: [0, 400] }, { S: 1e6 * S, I: 1e6 * Math.exp(i) }, 1e-3);
});

test.each([0, 1e-90, 1e-60, 1e-12, 1e-3])(
  "a stiff neighbour adds no noise to a population of %d",
  (y) => {
    const spec = {
      state: { y, z: 0 },
      equations: { y: "(2*z - 1)*y", z: "1e6*(sin(t)^2 + 0.01 - z - 50*y)" },
    };
    const options = { span: [0, 50], method: "rodas5p" };
    const { final, stats } = solve(model(spec), options);
    if (y < 1e-9) expectNear(final.y, y * Math.exp(1 - Math.sin(100) / 2), 1e-3);
    expect(stats.steps).toBeLessThan(
      3 * solve(model(spec), { ...options, atol: 1e-9 }).stats.steps,
    );
  },
);

test.each([40, 2000])("nor does a stiff field, to %i populations of every size", (n) => {
  const spec = {
    indices: { i: n },
    state: { "y[i]": "i % 3 ? 10^(-12 - i % 80) : 0", "z[i]": 0 },
    define: { "spread[i]": "z[(i + 1) % size(i)] + z[(i + size(i) - 1) % size(i)] - 2*z[i]" },
    equations: {
      "y[i]": "(2*z[i] - 1)*y[i]",
      "z[i]": "1e6*(sin(t)^2 + 0.01 - z[i] - 50*y[i] + spread[i])",
    },
  };
  const subject = model(spec);
  const { final, stats } = solve(subject, { span: [0, 5], saveAt: "end" });
  const growth = Math.exp(0.1 - Math.sin(10) / 2);
  final.y.forEach((y, i) => expectNear(y, subject.state.y[i] * growth, 1e-3));
  expect(stats.steps).toBeLessThan(1000);
});

test.each([
  { a: "-1e4*a*b", b: "-1e4*a*b" },
  { a: "-9*a/(0.1 + a)", b: "9*a/(0.1 + a)" },
  { a: "b", b: "-sin(a) - b" },
  { a: "b", b: "a - a^3 - b" },
  { a: "-a/hypot(a, b, 1e-3)", b: "-b/hypot(a, b, 1e-3)" },
])("%j, which only settles, is not followed down", (equations) => {
  const { stats } = solve(model({ state: { a: 1, b: 2 }, equations }), { span: [0, 2000] });
  expect(stats.steps).toBeLessThan(1000);
});

test("an atol that is given stands", () => {
  const subject = model(lone("(cos(t) - 2)*y", 1));
  const [loose, usual] = [1e-6, undefined].map((atol) => solve(subject, { span: [0, 50], atol }));
  expect(loose.stats.steps).toBeLessThan(usual.stats.steps / 2);
  expectNear(usual.final.y, Math.exp(Math.sin(50) - 100), 1e-3);
});
