import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { adaptiveMethods, scalar } from "./models.js";
import { expectFinal, expectNear } from "./ways.js";

const { cos, exp, expm1, sin } = Math;
const work = ({ stats }) => stats.steps + stats.rejected;

describe("without atol", () => {
  const spring = (size, unit) => ({
    state: { x: size, v: 0 },
    equations: { x: "v", v: `-x/${unit}^2` },
  });

  test.each([1e-30, 1e-12, 1, 1e12])("a spring of size %d is right in any unit of time", (size) => {
    const usual = work(solve(model(spring(1, 1)), { span: [0, 20] }));
    for (const unit of [1e-12, 1, 1e9]) {
      const wanted = { x: size * cos(20), v: (-size / unit) * sin(20) };
      for (const { steps } of expectFinal(
        spring(size, unit),
        { span: [0, 20 * unit] },
        wanted,
        3e-5,
      ))
        expect(steps).toBeLessThan(1.5 * usual);
    }
  });

  test.each(adaptiveMethods)("%s charges a picofarad from 0 in nanoseconds", (method) => {
    const spec = { state: { q: 0 }, equations: { q: "(5 - q/1e-12)/1e3" } };
    expectFinal(spec, { method, span: [0, 3e-9] }, { q: -5e-12 * expm1(-3) }, 3e-5);
  });

  test.each([1, 1e9])("a tiny state is right beside one of size %d", (big) => {
    const spec = {
      state: { big, x: 1e-12, v: 0 },
      equations: { big: "-big/100", x: "v", v: "-x" },
    };
    expectFinal(spec, { span: [0, 20] }, { x: 1e-12 * cos(20) }, 3e-5);
  });

  test("a tiny state that a large one drives is right", () => {
    const spec = { state: { V: 1e3, q: 0 }, equations: { V: "-V/100", q: "1e-18*V*cos(t)" } };
    const q = (1e-15 * (exp(-0.2) * (sin(20) - cos(20) / 100) + 0.01)) / 1.0001;
    expectFinal(spec, { span: [0, 20] }, { q }, 3e-5);
  });

  test("a tiny state that wakes late is right", () => {
    const spec = {
      state: { V: 5, q: 0 },
      equations: { V: "0.001", q: "(1e-15*(t > 1) - q)/1e-3" },
    };
    expectFinal(spec, { span: [0, 1.001] }, { q: -1e-15 * expm1(-1) });
  });

  test("growth from a tiny seed arrives on time", () => {
    const spec = { state: { y: 1e-20 }, equations: { y: "y*(1 - y)" } };
    expectFinal(spec, { span: [0, 20 * Math.LN10] }, { y: 0.5 }, 1e-4);
  });

  test("each member has its own size", () => {
    const x = Array.from({ length: 21 }, (_, i) => 10 ** (((i * 8) % 21) * 2 - 20));
    const { final } = ensemble(model(spring(1, 1)), { span: [0, 20], state: { x } });
    x.forEach((size, i) => expectNear(final.x[i], size * cos(20), 3e-5));
  });

  test("a tiny state is right in float32", () => {
    const wanted = { x: 1e-20 * cos(20) };
    expectFinal(spring(1e-20, 1), { span: [0, 20], dtype: "float32" }, wanted, 5e-3);
  });

  test.each([
    ["starts at 0", { y: 0 }, { y: "1 - y" }],
    ["starts flat", { y: 0 }, { y: "t^7" }],
    ["decays to 0", { y: 1 }, { y: "-10*y" }],
    ["stays at 0", { y: 0 }, { y: "-y" }],
    ["passes through 0", { y: 0 }, { y: "cos(t)" }],
    ["is rounding noise", { x: 1, v: 0, z: 0 }, { x: "v", v: "-x", z: "x*0.1*10 - x" }],
  ])("a state that %s costs no extra steps", (_, state, equations) => {
    const [free, fixed] = [undefined, 1e-9].map((atol) =>
      work(solve(model({ state, equations }), { span: [0, 40], atol })),
    );
    expect(free).toBeLessThanOrEqual(1.2 * fixed + 5);
  });
});

test("an explicit atol is absolute", () => {
  const run = (size, atol) => solve(scalar(`${size}*cos(t)`, 0), { span: [0, 100], atol });
  expect(work(run(1e-12, 1e-6))).toBeLessThan(work(run(1, 1e-6)) / 4);
  expectNear(run(1e-12, 1e-21).final.y, 1e-12 * sin(100), 3e-5);
});

describe("float32 adds up increments below its spacing", () => {
  const meter = { state: { y: 1e6 }, equations: { y: "1" } };

  test.each([
    ...["euler", "heun", "rk4"].map((method) => ({ method, dt: 0.01 })),
    ...["auto", "merson", "rodas5p"].map((method) => ({ method, maxDt: 0.01 })),
  ])("with %j", (scheme) => {
    expectFinal(meter, { ...scheme, dtype: "float32", span: [0, 50] }, { y: 1e6 + 50 }, 1e-7);
  });

  test("with verlet", () => {
    const spec = { state: { x: 1e6, v: 1 }, equations: { x: "v", v: "0.02" } };
    const options = { method: "verlet", dt: 0.01, dtype: "float32", span: [0, 50] };
    expectFinal(spec, options, { x: 1e6 + 75, v: 2 }, 2e-7);
  });

  test("across events that set another state", () => {
    const spec = {
      state: { y: 1e6, n: 0 },
      equations: { y: "1", n: "0" },
      events: [{ at: 0, every: 0.02, set: { n: "n + 1" } }],
    };
    expectFinal(spec, { dtype: "float32", span: [0, 50] }, { y: 1e6 + 50 }, 1e-7);
  });

  test("across a stepper's frames, and new params", () => {
    const s = stepper(scalar("rate", 1e6, { params: { rate: 1 } }), { dtype: "float32" });
    for (let frame = 0; frame < 3000; frame++) {
      s.set({ params: { rate: frame % 2 } });
      s.advanceBy(1 / 60);
    }
    expectNear(s.state.y, 1e6 + 25, 1e-7);
    s.dispose();
  });
});
