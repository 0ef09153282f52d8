import { configure, ensemble, GridstepError, memoryUsage, model, solve, stepper } from "gridstep";
import { beforeAll, describe, expect, test } from "vitest";
import { hostile, MAX_WORK } from "./hostile.js";
import { thrownBy } from "./models.js";

beforeAll(() => {
  configure({ codegen: false, maxBytes: 96 * 2 ** 20 });
  return () => configure({ codegen: true, maxBytes: Infinity });
});

// bench/suites/hostile.js times these.
test.each(Object.keys(hostile))("%s is refused or stopped, and leaks nothing", (name) => {
  const [spec, options] = hostile[name];
  const { liveBytes } = memoryUsage();
  const error = thrownBy(() => solve(model(spec), { span: [0, 1], maxWork: MAX_WORK, ...options }));
  expect(error).toBeInstanceOf(GridstepError);
  expect(error.message).toMatch(
    /maxWork|maxBytes|limit|may take|without end|must be an integer|over \d+/,
  );
  expect(memoryUsage().liveBytes).toBe(liveBytes);
});

test("outputs count against maxWork", () => {
  const [spec, { saveAt }] = hostile["outputs at many samples"];
  const subject = model(spec);
  const options = { span: [0, 1], saveAt, maxWork: MAX_WORK };
  const { series, t } = thrownBy(() => solve(subject, options)).partial;
  expect(t.length).toBeLessThan(20);
  expect(series.e).toEqual(solve(subject, { span: [0, 1], saveAt: t }).series.e);
  expect(thrownBy(() => ensemble(subject, options)).reason).toBe("max-work");
});

describe("a call that runs out of work", () => {
  const n = 1000;
  const relay = (event) =>
    model({
      indices: { i: n, j: n },
      state: { "count[i]": 0 },
      equations: { "count[i]": "0" },
      events: [{ ...event, set: { "count[j]": "count[j] + (i == j)" } }],
    });

  test.each([
    { at: "0.5 + 0*i" },
    { when: "t > 0.5 + 0*i" },
    { when: "t > -1 + 0*i", atStart: true },
  ])("fires no part of the instant %j, and does not pass it when repeated", (event) => {
    const s = stepper(relay(event), { maxWork: MAX_WORK });
    for (let call = 0; call < 3; call++) {
      expect(thrownBy(() => s.advanceTo(1)).reason).toBe("max-work");
      expect(s.t).toBeCloseTo(event.atStart ? 0 : 0.5, 9);
      expect([s.events, Math.max(...s.state.count)]).toEqual([[], 0]);
    }
    s.dispose();
  });

  test("in a search goes on from there, and misses nothing", () => {
    const subject = model({
      indices: { i: n },
      state: { "x[i]": "i/size(i)" },
      equations: { "x[i]": "1" },
      events: [
        { when: "sin(50*x[i])^2 + cos(50*x[i])^2 > 1.0001" },
        { when: "abs(x[0] - 0.7) < 1e-4" },
      ],
    });
    const s = stepper(subject, { method: "rk4", dt: 1, maxWork: 1e6 });
    const times = [];
    let calls = 0;
    for (; s.t < 1 && calls < 1000; calls++) {
      try {
        s.advanceTo(1);
      } catch (error) {
        expect(error.reason).toBe("max-work");
      }
      times.push(...s.events.map(({ t }) => t));
    }
    expect(calls).toBeGreaterThan(3);
    expect([s.state.x[0], times]).toEqual([expect.closeTo(1, 12), [expect.closeTo(0.6999, 9)]]);
    s.dispose();
  });
});
