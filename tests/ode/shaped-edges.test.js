import { configure, model, solve } from "gridstep";
import { describe, expect, test } from "vitest";
import { thrownBy } from "./models.js";

const [FEW, MANY] = [5, 83];
const options = { span: [0, 1], saveAt: "end" };
const of = (n, slope, rest) => ({
  indices: { i: n, j: n, k: n },
  state: { "T[i]": "i + 1" },
  equations: { "T[i]": slope },
  ...rest,
});

describe("guards", () => {
  test.each([
    "i < size(i) - 1 ? sum(T[i + 1], i) : 0",
    "(i < size(i) - 1)*sum(T[i + 1], i)",
    "sum(j > 0 ? sum(T[j - 1], j) : 0, j)",
  ])("one outside a sum does not guard its index: %s", (slope) => {
    expect(() => model(of(FEW, slope))).toThrow(/T\[. . 1\] is out of range/);
  });

  test.each(["sum(i < size(i) - 1 ? T[i + 1] : 0, i)", "i > 0 ? sum(T[i - 1]*T[j], j) : 0"])(
    "%s is guarded",
    (slope) => expect(model(of(FEW, slope)).shapes.T).toEqual([FEW]),
  );
});

describe.each([FEW, MANY])("events of %i elements", (n) => {
  const falling = (event) =>
    of(n, "-5", {
      constants: { "alive[i]": "i == 1 || i == 2 ? 2 : 0" },
      define: { "hit[i]": "alive[i] ? T[i] < 0 : 0" },
      events: [event],
    });
  const fired = (event) => solve(model(falling(event)), options).events.flatMap((e) => e.element);

  test.each([
    ["i == 1 || i == 2 ? T[i] < 0 : 0", [1, 2]],
    ["i == 0 || i > 2 ? 0 : T[i] < 0", [1, 2]],
    ["i > 0 ? (i < 3 ? T[i - 1] < -1 : 0) : 0", [1, 2]],
    ["alive[i]*(T[i] < 0)", [1, 2]],
    ["hit[i]", [1, 2]],
    ["i > 0 ? hit[i - 1] : 0", [2, 3]],
    ["i == 4 ? 1 : hit[i]", [4, 1, 2]],
    ["i == 4 || hit[i]", [4, 1, 2]],
  ])("%s is a condition", (when, elements) => {
    expect(fired({ when, atStart: true })).toEqual(elements);
  });

  test.each([
    ["i == 1 && turn[i - 1] == 0", [1, 1]],
    ["i == 2 && twice[i - 1] == 1", [2, 2]],
    ["i == 2 && angle[i - 1] == 0", [2]],
  ])("%s sees the wrap in a term that is read elsewhere", (when, elements) => {
    const subject = model({
      ...of(n, "-5"),
      define: {
        "turn[i]": "(T[i] + 0.1) % 2.5",
        "twice[i]": "2*turn[max(i - 1, 0)]",
        "angle[i]": "atan2(sin(T[i]*1.2), cos(T[i]*1.2))",
      },
      events: [{ when }],
    });
    expect(solve(subject, options).events.flatMap(({ element }) => element)).toEqual(elements);
  });

  test("a guarded remainder is refused", () => {
    expect(() => fired({ when: "i > 0 ? T[i] % 2 : 1" })).toThrow("i > 0 && x[i] % 2 == 0");
  });

  test.each([1, n])("any of many inputs can switch %i states", (size) => {
    const ramp = { t: [0, 1], values: [0, 1], interpolate: "linear" };
    const subject = model({
      ...of(size, "max(c, 0.5)"),
      inputs: { a: ramp, b: ramp, c: ramp },
      events: [{ when: "b > 0.25" }],
    });
    const { final, events } = solve(subject, options);
    expect(final.T[0]).toBeCloseTo(1.625, 9);
    expect(events[0].t).toBeCloseTo(0.25, 9);
  });

  test("a mix of conditions and crossings is refused", () => {
    expect(() => fired({ when: "i > 0 ? T[i] < 0 : T[i]" })).toThrow("write two events");
  });

  test.each([{ when: "x[p, c] < 0" }, { when: "c >= 0 && x[p, c] < 0" }, { at: "due[p, c]" }])(
    "`element` has the order in which %j writes it",
    (event) => {
      const due = "p == 3 && c == 1 ? 0.5 : 9";
      const subject = model({
        indices: { c: 2, p: n },
        constants: { "due[p, c]": due },
        state: { "x[p, c]": due },
        equations: { "x[p, c]": -1 },
        events: [event],
      });
      expect(solve(subject, options).events.map(({ element }) => element)).toEqual([[3, 1]]);
    },
  );

  test("a start that is not finite names its element", () => {
    expect(() => solve(model(of(n, "0", { state: { "T[i]": "1/(i - 2)" } })), options)).toThrow(
      "T[2] = Infinity",
    );
  });
});

test("an equality of a long sum of remainders is refused", () => {
  const spec = of(MANY, "1", { events: [{ when: "sum(T[i] % 3, i) == 90" }] });
  expect(() => model(spec)).toThrow("an equality of a sum over % or atan2");
});

describe("a pulse made of ramps", () => {
  const run = (n, slope) =>
    solve(
      model({
        indices: { i: n },
        constants: { "a[i]": "i == 1 ? 0.5371 : 5", w: 0.001 },
        state: { "y[i]": 0, "x[i]": 0 },
        equations: { "y[i]": slope, "x[i]": 1 },
      }),
      options,
    );
  const pulses = [
    "(max(0, z - a[i]) - 2*max(0, z - a[i] - w) + max(0, z - a[i] - 2*w))/w^2",
    "(abs(z - a[i]) - 2*abs(z - a[i] - w) + abs(z - a[i] - 2*w))/(2*w^2)",
    "(clamp(z - a[i], 0, w) - clamp(z - a[i] - w, 0, w))/w^2",
    "6*max(0, x[0] - a[i])*max(0, a[i] + w - z)/w^3",
  ].flatMap((text) => ["t", "x[i]"].map((z) => text.replaceAll("z", z)));

  test.each(pulses)("%s is found among many elements, or there is a warning", (slope) => {
    expect(run(300, slope).final.y[1]).toBeCloseTo(1, 5);
    expect(run(17_000, slope).warnings.map(({ code }) => code)).toEqual(["not-located"]);
  });

  test.each(["max(x[i] - a[i], 0)", "clamp(x[i] - a[i], 0, 1)", "max(x[i], 0) + min(x[i], 0)"])(
    "%s makes none, and needs no warning",
    (slope) => expect(run(17_000, slope).warnings).toEqual([]),
  );
});

test.each(["sign(d[i])*sqrt(abs(d[i]))", "d[i] > 0 ? sqrt(d[i]) : -sqrt(-d[i])"])(
  "a flow of %s is continuous, so still pipes are not ambiguous",
  (flow) => {
    const pipes = model({
      indices: { i: 20 },
      state: { "h[i]": "i == 0 ? 1 : 0" },
      define: { "d[i]": "i < size(i) - 1 ? h[i] - h[i + 1] : 0", "q[i]": flow },
      equations: { "h[i]": "(i > 0 ? q[i - 1] : 0) - q[i]" },
    });
    const wanted = solve(pipes, { ...options, method: "heun", dt: 1e-4 }).final.h;
    solve(pipes, options).final.h.forEach((h, i) => expect(h).toBeCloseTo(wanted[i], 5));
  },
);

test.each([
  ["A[i, j] > 0 ? x[j] : 0", [2, 0, 0]],
  ["abs(A[i, j])*x[j]", [6, 0, 4]],
  ["A[i, j]^2.5*x[j]*(i == 0 ? 1 : 0)", [2 * 3 ** 2.5, 0, NaN]],
  ["(A[i, j] + A[j, i])*x[j]", [-6, 3, -4]],
  ["both[i, j]*x[j]", [6, 3, 0]],
  ["tanh(A[i, j]*x[j])", [Math.tanh(6), 0, Math.tanh(-4)]],
])("sum(%s, j) visits only stored entries", (term, wanted) => {
  const subject = model({
    indices: { i: 1e5, j: 1e5 },
    constants: {
      "A[i, j]": { rows: [0, 2], columns: [1, 0], values: [3, -4] },
      "both[i, j]": "max(A[i, j], A[j, i])",
    },
    params: { "x[i]": "i + 1" },
    define: { "y[i]": `sum(${term}, j)` },
    outputs: ["y"],
  });
  const { y } = solve(subject, options).final;
  expect([...y.subarray(0, 3)].map((v) => v.toFixed(9))).toEqual(wanted.map((v) => v.toFixed(9)));
});

describe("limits", () => {
  test("nested sums over short indices", () => {
    const names = [..."abcdefghijklm"];
    const spec = {
      indices: Object.fromEntries(names.map((name) => [name, 4])),
      state: { "x[a]": 1 },
      equations: {
        "x[a]": `sum(sin(${names.map((n) => `x[${n}]`).join("+")}), ${names.slice(1)})`,
      },
    };
    expect(() => solve(model(spec), options)).toThrow("make over 16384 terms in one loop");
  });

  test("many long index lists", () => {
    const reads = Array.from({ length: 250 }, (_, k) => `T[(i + ${k}) % size(i)]`);
    expect(() => model(of(1e6, reads.join(" + ")))).toThrow(
      /equations\.T\[i\]: working out constants and indices takes \d+ operations/,
    );
  });

  test("constants count together towards maxBytes", () => {
    const terms = Array.from({ length: 10 }, (_, k) => [`a${k}[i]`, `i + ${k}`]);
    const spec = of(1e5, "0", { state: { "T[i]": 0 }, params: Object.fromEntries(terms) });
    configure({ maxBytes: 2 ** 23 });
    try {
      expect(() => model(spec)).toThrow("model: its constants: no room");
      expect(() => model(of(2e6, "0"))).toThrow("1048576, which is all that maxBytes");
    } finally {
      configure({ maxBytes: Infinity });
    }
  });

  test("maxWork charges for what events set", () => {
    const run = (set) =>
      solve(model(of(300, "-300", { events: [{ when: "T[i] < 0", set }] })), {
        ...options,
        maxWork: 4e7,
      });
    expect(run({ "T[i]": 1000 }).status).toBe("done");
    expect(thrownBy(() => run({ "T[j]": "j == i ? 1000 : T[j]" })).reason).toBe("max-work");
  });
});

describe("many elements keep their accuracy", () => {
  const width = 1e-3;
  const x = [2 - width, 2, 2 + width];
  const peak = [0, 1 / width, 0];
  test.each([
    ["f(x[i])", { x, values: peak }],
    ["-f(x[i])", { x, values: peak.map((value) => -value) }],
    ["f(0.5, x[i])", { x: [0, 1], y: x, values: [peak, peak] }],
    ["f(x[i], 0.5)", { x, y: [0, 1], values: peak.map((value) => [value, value]) }],
  ])("over a table's narrow peak: %s", (rate, f) => {
    const subject = model({
      indices: { i: 300 },
      state: { "x[i]": "-i/size(i)", "area[i]": 0 },
      tables: { f },
      equations: { "x[i]": "1", "area[i]": rate },
    });
    const { area } = solve(subject, { span: [0, 5], saveAt: "end" }).final;
    expect(Math.max(...area.map((value) => Math.abs(value - 1)))).toBeLessThan(1e-9);
  });

  const terms = 50_000;
  const columns = [...Array(terms).keys()];
  test.each([
    ["dense", "sum(x[i]*u[j], j)", {}],
    [
      "sparse",
      "sum(A[i, j]*u[j], j)",
      { "A[i, j]": { rows: columns.map(() => 0), columns, values: columns.map(() => 1) } },
    ],
  ])("in a long %s sum in float32", (_, rate, constants) => {
    const subject = model({
      indices: { i: 100, j: terms },
      constants,
      state: { "x[i]": 1, "u[j]": 0.1 },
      equations: { "x[i]": rate, "u[j]": "0" },
    });
    const { final } = solve(subject, { ...options, method: "euler", dt: 1, dtype: "float32" });
    expect(final.x[0]).toBeCloseTo(1 + 0.1 * terms, 2);
  });
});

test.each(["float64", "float32"])(
  "a sparse sum of vectors has the bits of each component's, in %s",
  (dtype) => {
    const n = 203;
    // Rows of very different lengths get sorted, and the longest go to the CSR tail.
    for (const lengthOf of [() => 3, (i) => (i === 5 ? 150 : 1 + ((i * i) % 7))]) {
      const entries = Array.from({ length: n }, (_, i) =>
        Array.from({ length: lengthOf(i) }, (_, k) => [
          i,
          1 + ((i * 7 + k) % (n - 1)),
          1 / (k + 3),
        ]),
      ).flat();
      const [rows, columns, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
      const sums = (components) => {
        const subject = model({
          indices: { i: n, j: n, c: components },
          constants: { "A[i, j]": { rows, columns, values } },
          state: { "x[j, c]": "sin(j + 9*c)", "y[i, c]": 0 },
          // No entry reads the infinite element 0, but padding does.
          equations: { "x[j, c]": "0", "y[i, c]": "sum(A[i, j]*(x[j, c]/j), j)" },
        });
        const { y } = solve(subject, { ...options, method: "euler", dt: 1, dtype }).final;
        return [...y].filter((_, k) => k % components < 3);
      };
      expect(sums(3)).toEqual(sums(4));
    }
  },
);

describe.each([FEW, MANY])("a sparse constant of %i rows, read by indices of other sizes", (n) => {
  const entry = (i, j) => ((3 * i + j) % 4 ? 0 : 1 + i + j / 8);
  const dense = Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => entry(i, j)),
  );
  const places = dense.flatMap((row, i) =>
    row.flatMap((value, j) => (value ? [[i, j, value]] : [])),
  );
  const [rows, columns, values] = [0, 1, 2].map((k) => places.map((place) => place[k]));

  test.each([
    "sum(A[i, less], less)",
    "sum(A[less, i]*T[less], less)",
    "sum(A[less, j]*T[j], less, j)",
    "sum(A[i, less]*sin(T[i] - T[less]), less)",
    "sum(flow[i, less], less) + sum(flow[less, i], less)",
    "sum(abs(A[i, less] + A[less, i])*T[less], less)",
    "sum(more < size(i) ? sum(A[more, j]*T[j], j) : 1, more)",
    "sum(more < size(i) ? flow[i, more] : 0, more)",
    "sum((more < size(i))*A[i, more]*more, more)",
  ])("%s equals the dense one", (slope) => {
    const [found, wanted] = [{ rows, columns, values }, dense].map((A) => {
      const subject = model(
        of(n, slope, {
          indices: { i: n, j: n, less: n - 2, more: n + 3 },
          constants: { "A[i, j]": A },
          define: { "flow[i, j]": "A[i, j]*(T[j] - 2*T[i])" },
        }),
      );
      return [...solve(subject, { ...options, method: "euler", dt: 1 }).final.T];
    });
    expect(found).toEqual(wanted.map((T) => expect.closeTo(T, 6)));
  });
});
