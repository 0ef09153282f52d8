import fc from "fast-check";
import { expect, test } from "vitest";
import { differentiate } from "../../bindings/expr/derivative.js";
import { walk } from "../../bindings/expr/graph.js";
import { expressionsOver } from "../support/expressions.js";
import { evaluate, LANES, valueOf } from "./evaluate.js";

const number = fc.oneof(
  fc.double(),
  fc.integer({ min: -400, max: 400 }).map((n) => n / 100),
);
const row = fc.array(number, { minLength: LANES, maxLength: LANES });

test.each([Float64Array, Float32Array])("compiled code has the interpreter's bits (%o)", (Row) => {
  const texts = fc.array(expressionsOver("x", "y", "t"), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(texts, row, row, row, fc.constantFrom(1, 2, 4), (texts, x, y, t, vectors) => {
      const values = { x: Row.from(x), y: Row.from(y), t };
      expect(evaluate(texts, values, { vectors })).toEqual(evaluate(texts, values));
    }),
    { numRuns: 400 },
  );
});

test("a product and a sum are rounded separately, as in JavaScript", () => {
  fc.assert(
    fc.property(row, row, row, (a, b, c) => {
      const [sum, difference] = evaluate(["c + a*b", "a*c - b"], { a, b, c });
      expect(sum).toEqual(a.map((_, i) => c[i] + a[i] * b[i]));
      expect(difference).toEqual(a.map((_, i) => a[i] * c[i] - b[i]));
    }),
  );
});

test("float64 terms are rounded only where they meet float32", () => {
  const t = 1.7e9 + 0.25;
  expect(valueOf("x*sin(t)", { x: new Float32Array(LANES).fill(1), t })).toBe(
    Math.fround(Math.sin(t)),
  );
});

test.each([
  ..."abs sqrt cbrt exp log log10 sin cos tan asin acos atan sinh cosh tanh floor sign round expm1 log1p"
    .split(" ")
    .map((f) => `${f}(x*x)`),
  ..."atan2 pow min max hypot".split(" ").flatMap((f) => [`${f}(x, 0.3)`, `${f}(0.9, x)`]),
  ...["(1 - x)/(2 + x)", "-x^3 + x^-2 + x^2.5", "2 % x + x % 0.25", "x < 0 ? sqrt(-x) : x*x"],
])("the derivative of %s equals its difference quotient", (text) => {
  const transform = (graph, [root], resolve) => {
    const rates = differentiate(graph, walk([root]), new Map([[resolve("x"), graph.constant(1)]]));
    return [rates.get(root) ?? graph.constant(0)];
  };
  const [x, h] = [0.6, 1e-6];
  const quotient = (valueOf(text, { x: x + h }) - valueOf(text, { x: x - h })) / (2 * h);
  expect(evaluate([text], { x }, { transform })[0][0]).toBeCloseTo(quotient, 7);
});
