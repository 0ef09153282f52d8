import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { bothBackEnds } from "./models.js";
import { expectFinal } from "./ways.js";

const { exp } = Math;
const steps = { x: [0, 1, 3, 4], values: [1, 3, 3, 0] };

/** A term of t, by a model without states. */
function sampled(rest, term, times) {
  const [ours, theirs] = bothBackEnds({ ...rest, define: { y: term }, outputs: ["y"] }).map(
    (subject) => solve(subject, { span: [times[0], times.at(-1)], saveAt: times }).series.y,
  );
  expect(theirs).toEqual(ours);
  return [...ours];
}

describe("tables", () => {
  const times = [-1, 0, 0.5, 1, 2, 3.5, 4, 9];
  test.each([
    ["linear", [1, 1, 2, 3, 3, 1.5, 0, 0]],
    ["hold", [1, 1, 1, 3, 3, 3, 0, 0]],
    // SciPy's PchipInterpolator.
    ["cubic", [1, 1, 7 / 3, 3, 3, 2, 0, 0]],
  ])("%s", (interpolate, wanted) => {
    const found = sampled({ tables: { f: { ...steps, interpolate } } }, "f(t)", times);
    found.forEach((value, i) => expect(value).toBeCloseTo(wanted[i], 12));
  });

  test("of two arguments, with values[x][y]", () => {
    const tables = {
      g: {
        x: [0, 2],
        y: [10, 20, 40],
        values: [
          [0, 1, 2],
          [4, 6, 10],
        ],
      },
    };
    expect(sampled({ tables }, "g(1, 10*t)", [0, 1.5, 3, 5])).toEqual([2, 2.75, 4.75, 6]);
  });

  test.each([
    ["linear", 9.5],
    ["hold", 10],
  ])("a %s table is integrated across its knots", (interpolate, area) => {
    const spec = {
      state: { x: 0, area: 0 },
      tables: { f: { ...steps, interpolate } },
      equations: { x: "1", area: "f(x)" },
    };
    expectFinal(spec, { span: [0, 6] }, { area });
  });

  test("a narrow peak is not stepped over", () => {
    const tables = { f: { x: [0, 50, 50.001, 50.002, 100], values: [0, 0, 1000, 0, 0] } };
    expectFinal(
      { state: { x: 0, area: 0 }, tables, equations: { x: "1", area: "f(x)" } },
      { span: [0, 100] },
      { area: 1 },
    );
  });

  test.each([
    [{ x: [0, 0], values: [1, 2] }, /tables\.f.*increas/],
    [{ x: [0, 1], values: [1] }, /tables\.f/],
    [{ x: [0, 1e-300], values: [0, 1e10] }, /tables\.f cannot be interpolated/],
    [{ x: [-1e308, 0, 1, 2], values: [0, 1, 3, 4], interpolate: "cubic" }, /too far apart/],
    [{ ...steps, interpolate: "spline" }, /tables\.f.*cubic/],
  ])("refuses %j", (f, message) => {
    expect(() => model({ state: { x: 0 }, tables: { f }, equations: { x: "f(x)" } })).toThrow(
      message,
    );
  });
});

describe("an input at another time", () => {
  const spec = {
    state: { T: 0 },
    params: { lag: 2 },
    inputs: { u: { t: [0, 1, 1.001], values: [0, 1000, 0], interpolate: "hold" } },
    equations: { T: "u(t - lag) - T" },
  };
  const pulse = (lag) => 1000 * (exp(0.001) - 1) * exp(1 + lag - 5);

  test("delays a short pulse", () => void expectFinal(spec, { span: [0, 5] }, { T: pulse(2) }));

  test("by each member's own lag, and with the call's series", () => {
    const lag = [0, 0.5, 3];
    const inputs = { u: { ...spec.inputs.u, values: [0, 2000, 0] } };
    const { T } = ensemble(model(spec), { span: [0, 5], params: { lag }, inputs }).final;
    lag.forEach((each, i) => expect(T[i] / pulse(each)).toBeCloseTo(2, 4));
  });
});

describe("outputs", () => {
  const curve = model({ params: { a: 2, k: 1 }, define: { y: "a*exp(-k*t)" }, outputs: ["y"] });

  test("a model without states is a curve", () => {
    const { series } = ensemble(curve, { span: [0, 2], saveAt: 1, params: { k: [1, 3] } });
    expect(Object.keys(series)).toEqual(["y"]);
    [0, 1, 2, 0, 3, 6].forEach((power, i) => expect(series.y[i]).toBeCloseTo(2 * exp(-power), 14));
  });

  test("a stepper's follow its time and its params", () => {
    const s = stepper(curve);
    s.advanceTo(1);
    s.set({ params: { a: 5 } });
    expect(s.state.y).toBeCloseTo(5 * exp(-1), 14);
    s.dispose();
  });

  test("in float32, `final` and `series` agree", () => {
    const { final, series } = solve(curve, { span: [0, 1], dtype: "float32" });
    expect(final.y).toBe(series.y.at(-1));
  });

  test("must be terms", () => {
    expect(() => model({ define: { y: "t" }, outputs: ["yy"] })).toThrow(
      /outputs: "yy" is not in define.*"y"/,
    );
  });
});
