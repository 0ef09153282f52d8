import { ensemble, solve, stepper } from "gridstep";
import { expect, test } from "vitest";
import { describeReference, referenceJson } from "../support/reference.js";
import { bothBackEnds } from "./models.js";

/** Each way to solve gives `{ final, endTime, events, steps, reason, series }`. */
const ways = {
  solve(subject, options) {
    let result, reason;
    try {
      result = solve(subject, options);
    } catch (error) {
      if (!error.reason) throw error;
      [result, reason] = [error.partial, error.reason];
    }
    return { ...result, reason, events: result.events.length, steps: result.stats.steps };
  },
  ensemble(subject, options) {
    const [name, value] = Object.entries(subject.state)[0];
    const sweep = ensemble(subject, { ...options, state: { [name]: Array(5).fill(value) } });
    const last = (columns) =>
      Object.fromEntries(
        Object.entries(columns).map(([key, list]) => [key, list.slice(0.8 * list.length)]),
      );
    return {
      final: last(sweep.final),
      series: last(sweep.series),
      endTime: sweep.endTime[4],
      events: sweep.events.length / 5,
      steps: sweep.stats.steps / 5,
      reason: sweep.failures[4]?.reason,
    };
  },
  stepper(subject, { span, saveAt, ...options }) {
    const s = stepper(subject, { ...options, t: span[0] });
    const frames = saveAt > 0 ? (span[1] - span[0]) / saveAt : 7;
    const series = Object.fromEntries(
      Object.entries(s.state).map(([name, value]) => [name, [value]]),
    );
    let [events, reason] = [0, undefined];
    try {
      for (let frame = 1, status = "done"; frame <= frames && status === "done"; frame++) {
        status = s.advanceTo(span[0] + ((span[1] - span[0]) * frame) / frames);
        events += s.events.length;
        for (const name in series) series[name].push(s.state[name]);
      }
    } catch (error) {
      if (!(reason = error.reason)) throw error;
    }
    const result = { final: s.state, series, endTime: s.t, events, steps: s.stats.steps, reason };
    s.dispose();
    return result;
  },
};

describeReference("the cases of switching.json", () => {
  test.each(referenceJson("switching.json").cases)(
    "$kind: $name",
    ({ model, options, expect: wanted }) => {
      for (const subject of bothBackEnds(model)) {
        for (const [way, run] of Object.entries(ways)) {
          const found = run(subject, options);
          const expectNear = (actual, expected) =>
            expect(
              Math.abs(actual - expected),
              `${way}: ${actual} for ${expected}`,
            ).toBeLessThanOrEqual(wanted.absolute ?? 1e-4 * Math.abs(expected));
          expect(found.reason, way).toBe(wanted.reason);
          for (const name in wanted.final) expectNear(found.final[name], wanted.final[name]);
          for (const name in wanted.series)
            wanted.series[name].forEach((value, i) => expectNear(found.series[name][i], value));
          if (wanted.endTime) expectNear(found.endTime, wanted.endTime);
          if (wanted.events) expect(found.events, way).toBe(wanted.events);
          expect(found.steps, way).toBeLessThanOrEqual(wanted.maxSteps ?? Infinity);
        }
      }
    },
  );
});
