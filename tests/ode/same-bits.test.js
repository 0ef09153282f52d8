import fc from "fast-check";
import { ensemble, model, solve, SolveError, stepper } from "gridstep";
import { expect, test } from "vitest";
import { expressionsOver } from "../support/expressions.js";
import {
  adaptiveMethods,
  ballSpec,
  bothBackEnds,
  fixedMethods,
  interpreted,
  lorenzSpec,
  pendulumSpec,
  plantSpec,
} from "./models.js";

const schemes = [
  { method: "auto" },
  ...adaptiveMethods.map((method) => ({ method })),
  ...[...fixedMethods, "verlet"].map((method) => ({ method, dt: 0.003 })),
  { method: "tsit5", adaptive: false, dt: 0.01 },
  { method: "merson", adaptivity: 1e-4, dt: 0.01 },
  { method: "euler", courant: 0.01, dt: 0.1 },
];
const cases = ["float64", "float32"].flatMap((dtype) =>
  schemes.map((scheme) => ({ ...scheme, dtype })),
);

const withoutBackEnd = (result) => ({
  ...result,
  status: undefined,
  stats: { ...result.stats, backend: undefined },
});

function outcome(subject, options) {
  try {
    return solve(subject, options);
  } catch (error) {
    expect(error).toBeInstanceOf(SolveError);
    return error.partial;
  }
}

const heated = {
  ...pendulumSpec,
  inputs: { push: { t: [0.3, 0.77, 1.1], values: [0, 2, -1], interpolate: "linear" } },
  equations: { ...pendulumSpec.equations, speed: `${pendulumSpec.equations.speed} + push` },
};

test.each(cases)("a member has the bits of a lone solve on both back ends: %j", (scheme) => {
  for (const [spec, name] of [
    [pendulumSpec, "drive"],
    [heated, "drive"],
    [ballSpec, "e"],
    // Fixed steps of this size are unstable on it.
    ...(scheme.dt ? [] : [[plantSpec, "gain"]]),
  ]) {
    const [compiled, slow] = bothBackEnds(spec);
    const values = Array.from({ length: 37 }, (_, i) => (spec === plantSpec ? 3 : 0.7) + i / 150);
    const options = { ...scheme, span: [0, 2], saveAt: 0.37 };
    const sweeps = [compiled, slow].map((m) =>
      ensemble(m, { ...options, params: { [name]: values } }),
    );
    expect(sweeps.map(({ stats }) => stats.backend)).toEqual(["compiled", "interpreted"]);
    expect(withoutBackEnd(sweeps[1])).toEqual(withoutBackEnd(sweeps[0]));
    expect(sweeps[0].failures).toEqual([]);
    const { final, series, t, events } = sweeps[0];
    for (const [member, subject] of [
      [0, compiled],
      [19, slow],
      [36, compiled],
    ]) {
      const alone = solve(subject, { ...options, params: { [name]: values[member] } });
      for (const state in spec.state) {
        expect(final[state][member]).toBe(alone.final[state]);
        expect(series[state].slice(member * t.length, (member + 1) * t.length)).toEqual(
          alone.series[state],
        );
      }
      expect(events.filter((event) => event.member === member)).toEqual(
        alone.events.map((event) => ({ ...event, member })),
      );
    }
  }
});

test("random models give the same bits on both back ends, failures included", () => {
  const text = expressionsOver("x", "v", "p", "t");
  fc.assert(
    fc.property(text, fc.constantFrom(...cases), (force, scheme) => {
      const spec = {
        state: { x: 0.3, v: -0.7 },
        params: { p: 1.1 },
        equations: { x: "v", v: force },
      };
      const options = { ...scheme, span: [0, 0.5], saveAt: 0.2, maxSteps: 300 };
      const [fast, slow] = bothBackEnds(spec).map((subject) =>
        withoutBackEnd(outcome(subject, options)),
      );
      expect(slow).toEqual(fast);
    }),
    { numRuns: 300 },
  );
});

test.each([...fixedMethods, ...adaptiveMethods.slice(0, -1)])(
  "a callback gives the model's bits with %s",
  (method) => {
    const options = { span: [0, 1], method, dt: 0.002 };
    const callback = (t, [x, y, z], dy, { rho }) =>
      dy.set([10 * (y - x), x * (rho - z) - y, x * y - (8 / 3) * z]);
    const own = solve(callback, { ...options, state: [1, 1, 1], params: { rho: 28 } });
    const { series, stats } = solve(model(lorenzSpec), options);
    expect(own.series).toEqual(Object.values(series));
    expect(own.stats).toEqual(stats);
  },
);

test("what is saved does not change the steps", () => {
  for (const subject of bothBackEnds(pendulumSpec)) {
    for (const scheme of schemes) {
      const finals = ["steps", "end", 0.11].map(
        (saveAt) => solve(subject, { ...scheme, span: [0, 3], saveAt }).final,
      );
      expect(finals.slice(1)).toEqual([finals[0], finals[0]]);
    }
  }
});

test("fixed steps do not depend on how a stepper's time is cut into frames", () => {
  const subject = interpreted(lorenzSpec);
  const s = stepper(subject, { method: "rk4", dt: 1 / 120 });
  for (let frame = 0; frame < 60; frame++) s.advanceBy(1 / 60);
  expect(s.state).toEqual(solve(subject, { span: [0, 1], method: "rk4", dt: 1 / 120 }).final);
  s.dispose();
});

test.each([0, 1, 2, 3, 17, 5000])("an ensemble may have %d members", (members) => {
  const k = Float64Array.from({ length: members }, (_, i) => i / members);
  const decay = model({ state: { y: 1 }, params: { k: 1 }, equations: { y: "-k*y" } });
  const { final, series, endTime } = ensemble(decay, {
    span: [0, 1],
    params: { k },
    state: { y: k.map((v) => 1 + v) },
  });
  expect(final.y.length).toBe(members);
  expect(series).toEqual(final);
  expect(endTime.every((t) => t === 1)).toBe(true);
  expect(final.y.every((y, i) => Math.abs(y - (1 + k[i]) * Math.exp(-k[i])) < 1e-6)).toBe(true);
});
