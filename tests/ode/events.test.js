import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { adaptiveMethods, ballSpec, scalar, thrownBy } from "./models.js";

const times = ({ events }) => events.map(({ t }) => t);

function expectTimes(result, expected, digits = 11) {
  expect(times(result).length).toBe(expected.length);
  times(result).forEach((t, i) => expect(t).toBeCloseTo(expected[i], digits));
}

const fall = Math.sqrt(2 / 9.81);
/** The time of bounce k from 0, with restitution e. */
const bounce = (k, e = 0.9) => fall * (1 + (2 * e * (1 - e ** k)) / (1 - e));
const withEvent = (changes) =>
  model({ ...ballSpec, events: [{ ...ballSpec.events[0], ...changes }] });

describe.each([
  ...adaptiveMethods.map((method) => ({ method })),
  { method: "rk4", dt: 0.05 },
  { method: "verlet", dt: 0.25 },
])("%j", (scheme) => {
  const variants = [
    {},
    { direction: 0 },
    { when: "h < 0", direction: 0 },
    { when: "h <= 0" },
    { set: { h: 0, v: "-e*v" } },
  ];

  test.each(variants)("a ball bounces at the times of the closed form: %j", (changes) => {
    const sol = solve(withEvent(changes), { ...scheme, span: [0, 5] });
    expectTimes(
      sol,
      [0, 1, 2, 3, 4, 5, 6, 7].map((k) => bounce(k)),
      10,
    );
    expect(sol.events[0].state.v).toBeCloseTo(-9.81 * fall, 10);
  });

  test.each(variants)("a ball comes to rest on the floor: %j", (changes) => {
    for (const [e, dtype] of [[0.9], [0.5], [0.01], [0], [0.8, "float32"]]) {
      const error = thrownBy(() =>
        solve(withEvent(changes), { ...scheme, dtype, span: [0, 1000], params: { e } }),
      );
      expect(error.reason).toBe("event-chatter");
      expect(error.t).toBeCloseTo(bounce(Infinity, e), dtype ? 2 : 5);
      expect(Math.min(...error.partial.series.h)).toBeGreaterThan(dtype ? -1e-5 : -1e-12);
    }
  });

  test("a ball that is put back on a raised floor comes to rest", () => {
    const clamped = withEvent({ when: "h < 100", set: { h: 100, v: "-v/2" } });
    const error = thrownBy(() => solve(clamped, { ...scheme, span: [0, 20], state: { h: 101 } }));
    expect(error.reason).toBe("event-chatter");
    expect(error.t).toBeCloseTo(bounce(Infinity, 0.5), 4);
  });

  test("a ball comes to rest on a floor that is not at zero, and at a Unix time", () => {
    const raised = thrownBy(() =>
      solve(withEvent({ when: "h - 100" }), { ...scheme, span: [0, 20], state: { h: 101 } }),
    );
    const late = thrownBy(() => solve(model(ballSpec), { ...scheme, span: [1.7e9, 1.7e9 + 20] }));
    expect([raised.reason, late.reason]).toEqual(["event-chatter", "event-chatter"]);
    expect(raised.partial.final.h).toBeCloseTo(100, 9);
    expect(late.t - 1.7e9).toBeCloseTo(bounce(Infinity), 2);
  });

  test.each([-1, 0])(
    "a ball thrown up from the floor does not fire at the start (direction %d)",
    (direction) => {
      const sol = solve(withEvent({ direction, stop: true }), {
        ...scheme,
        span: [0, 9],
        state: { h: 0, v: 0.1 },
      });
      expect(sol.status).toBe("event");
      expectTimes(sol, [0.2 / 9.81]);
      expect(sol.t.at(-1)).toBe(sol.events[0].t);
    },
  );
});

test.each([
  [-6, -2, 2],
  [1, 1.01, 1.02],
  [-3, 3.5, 3.51],
])("one long step hides none of the roots %d, %d, %d", (a, b, c) => {
  const cubic = model({
    state: { y: (-8 - a) * (-8 - b) * (-8 - c) },
    params: { a, b, c },
    equations: { y: "(t-a)*(t-b) + (t-a)*(t-c) + (t-b)*(t-c)" },
    events: [{ when: "y" }],
  });
  expectTimes(solve(cubic, { span: [-8, 4], dt: 12 }), [a, b, c], 7);
});

test("a fast function of time is followed while the state rests", () => {
  const clock = scalar("0", 0, {
    events: [{ when: "sin(10*t)", direction: 1, set: { y: "y + 1" } }],
  });
  expect(solve(clock, { span: [0, 100] }).final.y).toBe(Math.floor(1000 / (2 * Math.PI)));
});

test("simultaneous events all fire, once, in order", () => {
  const events = ["x - 0.3", "3*x - 0.9", "t > 0.3"].map((when) => ({
    when,
    set: { count: "count + 1" },
  }));
  events[0].set.x = "0";
  events[0].direction = events[1].direction = 1;
  const sol = solve(
    model({ state: { x: 0, count: 0 }, equations: { x: "1", count: "0" }, events }),
    { span: [0, 0.5] },
  );
  expect(sol.events.map(({ index }) => index)).toEqual([0, 1, 2]);
  expect(sol.final.count).toBe(3);
});

test("set reads the values from before, and may set off another event", () => {
  const events = [
    { when: "t - 1", set: { a: "b", b: "a" } },
    { when: "a > b", stop: true },
  ];
  const sol = solve(model({ state: { a: 1, b: 2 }, equations: { a: "0", b: "0" }, events }), {
    span: [0, 2],
  });
  expect(sol).toMatchObject({ status: "event", final: { a: 2, b: 1 } });
  expectTimes(sol, [1, 1]);
});

test("an event on a step's end fires once, also backwards", () => {
  const subject = scalar("1", 0, { events: [{ when: "t - 0.5" }, { when: "t - 1" }] });
  expectTimes(solve(subject, { span: [0, 1], method: "euler", dt: 0.25 }), [0.5, 1]);
  expectTimes(solve(subject, { span: [2, 0], method: "euler", dt: 0.25 }), [1, 0.5]);
});

test("fixed steps keep to their grid after an event", () => {
  const { t } = solve(scalar("1", 0, { events: [{ when: "y - 0.3" }] }), {
    span: [0, 1],
    method: "rk4",
    dt: 0.25,
  });
  expect([...t].map((time) => +time.toFixed(12))).toEqual([0, 0.25, 0.3, 0.5, 0.75, 1]);
});

const thermostat = (events) =>
  model({ state: { T: 19, on: 1 }, equations: { T: "(10 - T) + 20*on", on: "0" }, events });
const switches = [
  { when: "T > 22", set: { on: "0" } },
  { when: "T < 18", set: { on: "1" } },
];

test.each([
  [switches],
  [
    [
      { when: "on > 0 && T > 22", set: { on: 0 } },
      { when: "!on && !(T >= 18)", set: { on: 1 } },
    ],
  ],
])("a thermostat switches at the times of the closed form", (events) => {
  const expected = Array.from({ length: 7 }, (_, k) => Math.log(11 / 8) + k * Math.log(1.5));
  expectTimes(solve(thermostat(events), { span: [0, 3], rtol: 1e-11, atol: 1e-11 }), expected, 8);
});

test("a stepper fires the events that a solve does, and goes on after a stop", () => {
  const s = stepper(model(ballSpec));
  const events = [];
  while (s.t < 3) events.push(...(s.advanceBy(1 / 60), s.events));
  expectTimes(
    { events },
    [0, 1, 2, 3].map((k) => bounce(k)),
  );
  s.dispose();

  const walker = stepper(scalar("1", 0, { events: [{ when: "y - 5", stop: true }] }));
  expect([walker.advanceTo(9), walker.advanceTo(6), walker.t]).toEqual(["event", "done", 6]);
  walker.set({ state: { y: 0 } });
  expect(walker.advanceTo(20)).toBe("event");
  expect(walker.t).toBeCloseTo(11, 12);
  walker.dispose();
});

test("set can make a condition true", () => {
  const s = stepper(thermostat(switches));
  s.advanceBy(0.01);
  s.set({ state: { T: 25 } });
  s.advanceBy(0.01);
  expect(s.state.on).toBe(0);
  s.dispose();
});

test("members stop on their own events", () => {
  const sweep = ensemble(withEvent({ stop: true }), {
    span: [0, 1],
    state: { h: [1, 100, 0.25] },
    saveAt: 0.25,
  });
  expect([0, 1, 2].map(sweep.status)).toEqual(["event", "done", "event"]);
  expect(sweep.events.map(({ member }) => member)).toEqual([0, 2]);
  expectTimes(sweep, [fall, fall / 2]);
  expect([...sweep.series.h.subarray(0, 5)].map(Number.isNaN)).toEqual([
    false,
    false,
    true,
    true,
    true,
  ]);
  expect(sweep.endTime[2]).toBe(sweep.events[1].t);
});

test.each(["t > c && t < c + 1", "abs(x - c - 0.5) < 0.5", "hypot(x - c - 0.5, 1.2) < 1.3"])(
  "a short window is found wherever it lies in a long step: %s",
  (when) => {
    const c = Float64Array.from({ length: 901 }, (_, i) => 5 + i / 10);
    const spec = { state: { x: 0 }, params: { c: 0 }, equations: { x: "1" }, events: [{ when }] };
    expectTimes(ensemble(model(spec), { span: [0, 100], params: { c } }), c, 9);
  },
);

test.each([
  ["!u", [2, 4]],
  ["u == 1", [1, 3, 5]],
  ["floor(t) == 3", [3]],
  ["y == 2.5", [2.5]],
  ["t < 1 ? y > 5 : y > 3", [3]],
])("%s fires when it becomes true, and only then", (when, expected) => {
  const u = { t: [0, 1, 2, 3, 4, 5], values: [0, 1, 0, 1, 0, 1] };
  const subject = scalar("1", 0, { inputs: { u }, events: [{ when }] });
  expectTimes(solve(subject, { span: [0, 6], maxDt: 0.7 }), expected);
});

test("a direction must fit its condition", () => {
  const watch = (when, direction) =>
    scalar("1", 0, { define: { high: "y > 1" }, events: [{ when, direction }] });
  expectTimes(solve(watch("y > 1 && t < 5", 1), { span: [0, 2] }), [1]);
  for (const when of ["y > 1", "high"]) expect(() => watch(when, -1)).toThrow("does not fit");
});

test("set leaves alone the events that do not read what it changes", () => {
  const s = stepper(
    model({
      state: { n: 0, x: 0 },
      inputs: { u: { t: [0, 1], values: [0, 1] } },
      equations: { n: "0", x: "0" },
      events: [{ when: "u - 0.5", set: { n: "n + 1" } }],
    }),
  );
  s.advanceTo(1);
  s.set({ state: { x: 5 } });
  s.advanceTo(2);
  expect(s.state.n).toBe(1);
  s.dispose();
});

test("a stepper's ball stays on the floor until it is thrown again", () => {
  const s = stepper(model(ballSpec));
  for (let i = 0; i < 100; i++) {
    expect(thrownBy(() => s.advanceTo(20)).reason).toBe("event-chatter");
    s.set({ state: { ...s.state } });
  }
  expect(s.state.h).toBeCloseTo(0, 12);
  const start = s.t;
  s.set({ state: { v: 9.81 } });
  s.advanceBy(2.5);
  expectTimes(s, [start + 2]);
  s.dispose();
});

describe.each([{}, { method: "rodas5p" }, { method: "verlet", dt: 0.01 }])("%j", (scheme) => {
  test.each([
    [{ when: "h" }, {}],
    [{ when: "h < 0" }, {}],
    [{ when: "h", direction: -1 }, { h: 0 }],
    [{ when: "h < 0" }, { h: 0 }],
    [{ when: "h", set: { v: "-0.8*v" } }, undefined],
  ])("a ball that stops on every bounce comes to rest: %j, %j", (event, clamp) => {
    const s = stepper(model({ ...ballSpec, events: [{ ...event, stop: true }] }), scheme);
    const error = thrownBy(() => {
      for (let i = 0; i < 2000 && s.advanceTo(6) === "event"; i++)
        if (clamp) s.set({ state: { ...clamp, v: -0.8 * s.state.v } });
    });
    expect(error.reason).toBe("event-chatter");
    expect(s.t).toBeCloseTo(bounce(Infinity, 0.8), 5);
    expect(s.state.h).toBeCloseTo(0, 12);
    s.dispose();
  });
});

test("a stepper can go back from a stop, and stops there again", () => {
  const s = stepper(scalar("1", 0, { events: [{ when: "y - 1", stop: true }] }));
  expect([s.advanceTo(2), s.advanceTo(0), s.advanceTo(2)]).toEqual(["event", "done", "event"]);
  expect(s.t).toBeCloseTo(1, 12);
  s.dispose();
});

test("a stepper that goes to and fro fires on every pass", () => {
  const s = stepper(scalar("1", 0, { events: [{ when: "y - 1" }] }));
  for (const end of [2, 0, 2]) {
    s.advanceTo(end);
    expectTimes(s, [1]);
  }
  s.dispose();
});

test("a stop on a sample time does not double the sample", () => {
  const subject = scalar("1", 0, { events: [{ when: "y - 1", stop: true }] });
  const { t, endTime } = solve(subject, { span: [0, 2], saveAt: 0.5 });
  expect([...t]).toEqual([0, 0.5, endTime]);
});

test("a search that enclosures cannot end is cut short, warns, and counts as work", () => {
  const rough = scalar("0", 0, { events: [{ when: "sin(1e9*t)^2 + cos(1e9*t)^2 - 1.5" }] });
  const error = thrownBy(() => solve(rough, { span: [0, 1000], dt: 1, maxWork: 1000 }));
  expect([error.reason, error.t]).toEqual(["max-work", 1]);
  expect(error.partial.warnings).toMatchObject([{ code: "unresolved" }]);
});

test("a state that pauses on its crossing goes on later", () => {
  const tank = model({
    state: { level: 0, pump: 1 },
    equations: { level: "pump", pump: "0" },
    events: [
      { when: "level > 1", set: { pump: 0 } },
      { when: "t > 5", set: { pump: 1 } },
    ],
  });
  expect(solve(tank, { span: [0, 8] }).final.level).toBeCloseTo(4, 12);
});

test.each([
  [{ when: "x - 1" }, [{ v: 0 }, { v: 1 }], 1],
  [{ when: "x >= 1", set: { v: 0 } }, [{ v: 1 }], 1],
  [{ when: "x > 1" }, [{ v: 0, a: 1 }], 0.5],
])("a car that stopped at a line drives on: %j, %j", (event, changes, distance) => {
  const s = stepper(
    model({
      state: { x: 0, v: 1, a: 0 },
      equations: { x: "v", v: "a", a: "0" },
      events: [{ ...event, stop: true }],
    }),
  );
  expect(s.advanceTo(5)).toBe("event");
  for (const state of changes) {
    s.set({ state });
    expect(s.advanceBy(1)).toBe("done");
  }
  expect(s.state.x).toBeCloseTo(1 + distance, 12);
  s.dispose();
});

test("a bounce on the end of a call can be retraced", () => {
  const wall = model({
    state: { x: 0, v: 1 },
    equations: { x: "v", v: "0" },
    events: [{ when: "x - 1", set: { v: "-v" } }],
  });
  const s = stepper(wall, { method: "euler", dt: 0.25 });
  s.advanceTo(1);
  s.advanceTo(0.5);
  expect([s.state.x.toFixed(12), s.state.v]).toEqual(["0.500000000000", 1]);
  s.dispose();
});
