import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { ARRAYS, NAMES, TYPES, compileMath } from "./module.js";
import { FORMATS, reference, sampleArguments, specialValues, ulp, ulpError } from "./reference.js";

const hardCases = JSON.parse(
  readFileSync(new URL("../fixtures/math.json", import.meta.url), "utf8"),
);
const EXACT = ["sign", "remainder"];
const SAMPLES = 20_000;

let simd, scalar;
beforeAll(async () => {
  simd = await compileMath({ simd: true });
  scalar = await compileMath({ simd: false });
}, 120_000);

const bound = (name) => (name === "pow" ? 4 : 2);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const columns = (rows) => [rows.map((row) => row[0]), rows.map((row) => row[1])];
const pairs = (xs, ys) => xs.flatMap((x) => ys.map((y) => [x, y]));

/** The first few calls for which `isWrong(index)` holds, as text. */
function failures([xs, ys], results, isWrong) {
  const wrong = range(0, xs.length - 1).filter(isWrong);
  return wrong.slice(0, 5).map((i) => `(${xs[i]}, ${ys[i]}) gave ${results[i]}`);
}

describe.each(TYPES)("%s", (type) => {
  const { round, fraction, minExponent, maxExponent } = FORMATS[type];
  const specials = columns(pairs(specialValues(type), specialValues(type)));

  describe.each(NAMES)("%s", (name) => {
    const samples = sampleArguments(name, type, SAMPLES);

    function disagreements(args) {
      const results = simd(name, type, ...args);
      // In float64 the reference's own error, about an ulp, is part of the difference.
      const allowed = bound(name) + (type === "f64" ? 1 : 0);
      return failures(args, results, (i) => {
        const expected = reference(name)(args[0][i], args[1][i]);
        if (EXACT.includes(name)) return !Object.is(results[i], round(expected));
        return !(ulpError(type, results[i], expected) <= (expected === 0 ? 0 : allowed));
      });
    }

    if (!EXACT.includes(name)) {
      test(`is within ${bound(name)} ulp of mpmath on hard cases`, () => {
        const rows = hardCases[`${name} ${type}`];
        const results = simd(name, type, ...columns(rows));
        const isWrong = (i) => {
          const nearest = round(rows[i].at(-2));
          const error = (results[i] - nearest) / ulp(type, nearest) - rows[i].at(-1);
          return !(Math.abs(error) <= bound(name));
        };
        expect(failures(columns(rows), results, isWrong)).toEqual([]);
      });
    }

    test("agrees with the reference over the whole range", () => {
      expect(disagreements(samples)).toEqual([]);
    });

    test("follows C99 and NumPy on special values", () => {
      expect(disagreements(specials)).toEqual([]);
    });

    test("gives the same bits without SIMD, in any lane and beside any neighbours", () => {
      const args = samples.map((values, i) => [...specials[i], ...values]);
      const alone = scalar(name, type, ...args);
      for (let shift = 0; shift < 16 / ARRAYS[type].BYTES_PER_ELEMENT; shift++) {
        const padded = args.map((values) => [...Array(shift).fill(1e30), ...values]);
        const packed = simd(name, type, ...padded).subarray(shift);
        expect(failures(args, packed, (i) => !Object.is(packed[i], alone[i]))).toEqual([]);
      }
    });
  });

  describe("exact results", () => {
    /** Each row is the arguments, then the result. */
    function expectExact(name, rows) {
      const results = simd(name, type, ...columns(rows));
      const isWrong = (i) => !Object.is(results[i], round(rows[i].at(-1)));
      expect(failures(columns(rows), results, isWrong)).toEqual([]);
    }

    test.each([
      ["exp", 0, 1],
      ["expm1", -Infinity, -1],
      ["expm1", -40, -1],
      ["expm1", 710, Infinity],
      ["log", 1, 0],
      ["log1p", -1, -Infinity],
      ["log1p", 1, Math.LN2],
      ["cos", 0, 1],
      ["cos", Math.PI, -1],
      ["sin", Math.PI / 2, 1],
      ["cosh", 0, 1],
      ["tanh", Infinity, 1],
      ["tanh", -30, -1],
      ["asin", 1, Math.PI / 2],
      ["acos", 0, Math.PI / 2],
      ["acos", -1, Math.PI],
      ["atan", 1, Math.PI / 4],
      ["atan", -Infinity, -Math.PI / 2],
    ])("%s(%d) = %d", (name, x, result) => expectExact(name, [[x, result]]));

    test("atan2 on the axes and diagonals", () => {
      const sides = [0, -0, 2, -2, Infinity, -Infinity];
      expectExact(
        "atan2",
        pairs(sides, sides).map(([y, x]) => [y, x, Math.atan2(y, x)]),
      );
    });

    test.each(["expm1", "log1p"])("%s(x) is x for zeros, subnormals and other tiny x", (name) => {
      const sizes = range(minExponent - fraction, -fraction - 4).map((n) => 2 ** n);
      const xs = [0, ...sizes, ...sizes.map((size) => round(1.7 * size))];
      expectExact(
        name,
        [...xs, ...xs.map((x) => -x)].map((x) => [x, x]),
      );
    });

    test("log10 of powers of ten", () => {
      const reach = type === "f32" ? 37 : 307;
      expectExact(
        "log10",
        range(-reach, reach).map((n) => [Number(`1e${n}`), n]),
      );
    });

    test("cbrt of cubes", () => {
      const last = Math.floor(2 ** (fraction / 3));
      expectExact(
        "cbrt",
        range(-100, last).map((n) => [n * n * n, n]),
      );
    });

    test("pow of integers", () => {
      const rows = pairs(range(-200, 200), range(0, 53))
        .map(([x, y]) => [x, y, Number(BigInt(x) ** BigInt(y))])
        .filter((row) => Math.abs(row[2]) < 2 ** (fraction + 1));
      expectExact("pow", rows);
      expectExact(
        "pow",
        range(0, 4000).map((n) => [n * n, 0.5, n]),
      );
    });

    test("pow of two, down to the last subnormal", () => {
      let power = 2 ** minExponent / 2 ** fraction;
      const rows = [];
      for (let n = minExponent - fraction; n <= maxExponent + 1; n++, power *= 2)
        rows.push([2, n, power]);
      expectExact("pow", rows);
    });

    test("pow(x, 1) is x and hypot(x, 0) is |x|", () => {
      const xs = [...specialValues(type), ...sampleArguments("pow", type, SAMPLES)[0]];
      expectExact(
        "pow",
        xs.map((x) => [x, 1, x]),
      );
      expectExact(
        "hypot",
        xs.map((x) => [x, 0, Math.abs(x)]),
      );
    });

    test("hypot of Pythagorean triples, at every scale", () => {
      const scales = [2 ** minExponent / 2 ** fraction, 1, 2 ** (maxExponent - 12)];
      const triples = pairs(range(1, 40), range(1, 40)).map(([m, n]) => [
        m * m - n * n,
        2 * m * n,
        m * m + n * n,
      ]);
      expectExact(
        "hypot",
        pairs(triples, scales).map(([sides, scale]) => sides.map((side) => side * scale)),
      );
    });
  });
});
