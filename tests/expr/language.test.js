import fc from "fast-check";
import { ParseError } from "gridstep";
import { expect, test } from "vitest";
import { valueOf } from "./evaluate.js";

const values = { x: 3, y: -2, ρ: 5, class: 7, constructor: 11, min: 13, sigma: 10, x1: 4 };

test.each([
  ["1 + 2*x - y/4", 7.5],
  ["x - y - 1", 4],
  ["-x^2", -9],
  ["2^x^2", 512],
  ["2**-x**2*4", 2 ** -7],
  ["2^-1^2", 0.5],
  ["y % x", 1],
  ["x % y", -1],
  ["x > y && y >= -2 || 0", 1],
  ["!(x < y) + (x != 3) + (x == 3)", 2],
  ["x && y", 1],
  ["y > 0 ? 1 : x > 0 ? 2 : 3", 2],
  ["clamp(x, 0, 2) + min(x, y, 0) + max(x, y) + hypot(x, 4, 12)", 16],
  ["min(min, 20)", 13],
  ["ρ + class + constructor", 23],
  ["x\u00a0−\u00a02×y·x²", 39],
  ["-x² + y⁻¹", -9.5],
  ["1e−1 + .5 + 2. + 1E1", 12.6],
  ["round(2.5) + round(3.5) + round(-0.6) + lerp(10, 20, 0.25)", 17.5],
  ["expm1(1e-20)*1e20 + log1p(1e-20)*1e20", 2],
  ["ln(1) + log10(1000) + cos(pi)", 2],
  ["x^1.5 / sqrt(x) + x^0 + x^4 + y^5 + y^-2", 53.25],
  ["x\r\n\t+ 1 ", 4],
])("%s is %d", (text, expected) => expect(valueOf(text, values)).toBeCloseTo(expected, 13));

test("a user's name shadows pi", () => expect(valueOf("pi", { pi: 3 })).toBe(3));

test.each(
  [
    ["sigm*x", 'test: unknown name "sigm" at column 1; did you mean "sigma"?'],
    ["2x", 'missing operator before "x" at column 2; to multiply, write 2*x'],
    ["x*1,5", "decimal comma at column 4"],
    ["sin(1,5)", "a decimal comma must be a point"],
    ["x(y + 1)", "to multiply, write x*("],
    ["sine(x)", 'did you mean "sin"?'],
    ["sin + 1", "it is a function"],
    ["toString", 'unknown name "toString"'],
    ["(x + 1", 'unexpected end of text at column 7; expected ")"'],
    ["x + 1)", 'unexpected ")" at column 6'],
    ["", "unexpected end of text at column 1"],
    ["x = 1", '"==" to compare'],
    ["0 < x < 1", "chained comparison at column 7"],
    ["x[1]", 'unexpected "[" at column 2'],
    ["x; alert(1)", 'unexpected ";"'],
    ["atan2(x)", "atan2 takes 2 arguments, not 1"],
    ["(".repeat(257) + "x" + ")".repeat(257), "more than 256 levels of brackets"],
    ["-".repeat(100_000) + "x", "nested operations"],
    ["x+".repeat(600_000) + "x", "the limit is 1048576"],
  ].map(([text, message]) => [message, text]),
)("an error says: %s", (message, text) => {
  expect(() => valueOf(text, values)).toThrow(message);
});

test("columns count code points", () => {
  expect(() => valueOf("𝑥 + $", { 𝑥: 1 })).toThrow(
    expect.objectContaining({ column: 5, source: "test" }),
  );
});

test("the limits themselves work", () => {
  expect(valueOf("1+2*-(".repeat(256) + "x" + ")*0".repeat(256), values)).toBe(1);
  const terms = Array.from({ length: 10_000 }, (_, i) => `${i}*x`);
  expect(valueOf(terms.join(" + "), values)).toBe((3 * 9999 * 10_000) / 2);
});

test("any text gives a value or a ParseError", () => {
  const unit = fc.constantFrom(..."xy12.e+-*/^%()<>=!&|?:,[] ²−\ud800", "sin", "min");
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 12 }), (text) => {
      try {
        expect(valueOf(text, values)).toBeTypeOf("number");
      } catch (error) {
        expect(error).toBeInstanceOf(ParseError);
      }
    }),
    { numRuns: 3000 },
  );
});
