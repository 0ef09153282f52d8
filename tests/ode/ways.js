import { ensemble, solve, stepper } from "gridstep";
import { expect } from "vitest";
import { bothBackEnds } from "./models.js";

const MEMBERS = 3;
/** Uneven frames, as fractions of the span. */
const FRAMES = [0.013, 0.25, 0.26, 0.5, 0.871];

/** Each way to solve gives `{ final, times, warnings, steps }`, with the times of its events. */
const ways = {
  solve(subject, options) {
    const { final, events, warnings, stats } = solve(subject, { ...options, saveAt: "end" });
    return { final, times: events.map(({ t }) => t), warnings, steps: stats.steps };
  },
  ensemble(subject, options) {
    const [name, value] = Object.entries({ ...subject.state, ...options.state })[0];
    const state = { ...options.state, [name]: Array(MEMBERS).fill(value) };
    const { final, events, warnings, stats, failures } = ensemble(subject, { ...options, state });
    expect(failures).toEqual([]);
    return {
      final: Object.fromEntries(Object.entries(final).map(([key, list]) => [key, list.at(-1)])),
      times: events.filter(({ member }) => member === MEMBERS - 1).map(({ t }) => t),
      warnings,
      steps: stats.steps / MEMBERS,
    };
  },
  stepper(subject, { span: [from, to], ...options }) {
    const s = stepper(subject, { ...options, t: from });
    try {
      const [times, warnings] = [[], new Map()];
      for (const end of [...FRAMES.map((share) => from + share * (to - from)), to]) {
        s.advanceTo(end);
        times.push(...s.events.map(({ t }) => t));
        for (const warning of s.warnings) warnings.set(warning.message, warning);
      }
      const { steps } = s.stats;
      return { final: { ...s.state }, times, warnings: [...warnings.values()], steps };
    } finally {
      s.dispose();
    }
  },
};

/** The results of `solve`, `ensemble` and `stepper`, compiled and interpreted, each with its `way`. */
export const everyWay = (spec, options) =>
  bothBackEnds(spec).flatMap((subject, i) =>
    Object.entries(ways).map(([name, run]) => ({
      way: `${name}, ${i ? "interpreted" : "compiled"}`,
      ...run(subject, options),
    })),
  );

/** Within `tolerance` times `size`. */
export function expectNear(actual, expected, tolerance, label = "", size = Math.abs(expected)) {
  expect(Math.abs(actual - expected), `${label}: ${actual} for ${expected}`).toBeLessThanOrEqual(
    tolerance * size,
  );
}

/** Every way ends within a relative `tolerance` of `wanted`; it is absolute where that is 0. */
export function expectFinal(spec, options, wanted, tolerance = 1e-5) {
  const results = everyWay(spec, options);
  for (const { way, final } of results)
    for (const [name, value] of Object.entries(wanted))
      expectNear(final[name], value, tolerance, `${way}, ${name}`, Math.abs(value) || 1);
  return results;
}

/** Every way fires events at just these times. */
export function expectFirings(spec, options, wanted, tolerance = 1e-6) {
  const results = everyWay(spec, options);
  for (const { way, times } of results) {
    expect(times.length, `${way}: ${times}`).toBe(wanted.length);
    times.forEach((t, i) => expectNear(t, wanted[i], tolerance, way, 1));
  }
  return results;
}
