// What events and the defaults cost: each call beside a plainer one. A ratio is the first time over
// the second, so a target here is an upper bound.

import { ensemble, model, solve } from "gridstep";
import { formatTime, race, row, table, verify } from "../harness.js";
import { problems, robertson, spread } from "../ode/problems.js";

/** Races two calls and prints a row. Each time is divided by `unitsOf` that call's result. */
function overhead(work, measured, baseline, target, unitsOf = () => 1) {
  const times = race({ measured, baseline });
  const results = [measured(), baseline()];
  const costs = [times.measured, times.baseline].map((ms, i) => ms / unitsOf(results[i]));
  const ratio = costs[0] / costs[1];
  row(
    work,
    ...costs.map(formatTime),
    `${ratio.toFixed(2)}×`,
    `${target}×${ratio > target ? " (missed)" : ""}`,
    results.map(({ stats }) => stats.steps.toLocaleString("en")).join(" and "),
  );
}

const columns = (measured, baseline) => ["work", measured, baseline, "ratio", "at most", "steps"];

const [START, LOW, HIGH, HOURS] = [20, 18, 22, 24];
const room = {
  state: { T: START, on: 0 },
  params: { tau: 8 },
  equations: { T: "(5 + 3*sin(t/4) - T)/tau + 5*on", on: "0" },
};

/** The room's temperature in closed form, from T0 at t0, while `on` stays as it is. */
function temperature(tau, on, t0, T0) {
  const lag = tau / 4;
  const settled = (t) =>
    5 + 5 * tau * on + (3 * (Math.sin(t / 4) - lag * Math.cos(t / 4))) / (1 + lag * lag);
  return (t) => settled(t) + (T0 - settled(t0)) * Math.exp((t0 - t) / tau);
}

const unheatedEnd = (tau) => temperature(tau, 0, 0, START)(HOURS);

/** The temperature passes each threshold once and for good, so bisection finds the switch. */
function thermostatEnd(tau, on = 0, t0 = 0, T0 = START) {
  const T = temperature(tau, on, t0, T0);
  const switched = (t) => (on ? T(t) > HIGH : T(t) < LOW);
  if (!switched(HOURS)) return T(HOURS);
  let [before, after] = [t0, HOURS];
  while (after - before > 1e-12) {
    const middle = (before + after) / 2;
    if (switched(middle)) after = middle;
    else before = middle;
  }
  return thermostatEnd(tau, 1 - on, after, T(after));
}

const tau = spread([6, 10], 2000);
function checkedRooms(what, events, exactEnd) {
  const subject = model({ ...room, events });
  const sweep = () => ensemble(subject, { span: [0, HOURS], params: { tau } });
  verify(
    what,
    sweep().final.T,
    tau.map((each) => exactEnd(each)),
    1e-4,
  );
  return sweep;
}

table("Events: 2,000 rooms for 24 hours, time per step", columns("with events", "without"));
const withoutEvents = checkedRooms("no events", [], unheatedEnd);
const thermostat = [
  { when: `T > ${HIGH}`, set: { on: "0" } },
  { when: `T < ${LOW}`, set: { on: "1" } },
];
for (const [work, events, exactEnd, target] of [
  ["an event that never fires", [{ when: "T > 1000", set: { on: "0" } }], unheatedEnd, 1.5],
  ["a thermostat", thermostat, thermostatEnd, 3],
]) {
  const sweep = checkedRooms(work, events, exactEnd);
  overhead(work, sweep, withoutEvents, target, ({ stats }) => stats.steps);
}

// No test for stiffness, no tolerance that follows the states, and no search for jumps.
const PLAIN = { method: "tsit5", atol: 1e-9, locate: false };
const TIGHT = { method: "vern7", rtol: 1e-12, atol: 1e-12 };
const finalStates = ({ final }) =>
  Object.values(final).flatMap((state) => (typeof state === "number" ? state : [...state]));

table("The defaults, beside tsit5 with atol 1e-9 and locate: false", columns("defaults", "plain"));
// Both models are chaotic, which magnifies the errors of the steps.
for (const [label, { spec, range }, end, tolerance, target] of [
  ["Lorenz", problems.lorenz, 5, 1e-3, 1.05],
  ["forced pendulum", problems.pendulum, 20, 1e-2, 1.15],
]) {
  const subject = model(spec);
  for (const [size, call, overrides] of [
    ["one solve", solve, {}],
    ["1,024 members", ensemble, { params: { p: spread(range, 1024) } }],
  ]) {
    const work = `${label} to t = ${end}, ${size}`;
    const [defaults, plain, tight] = [{}, PLAIN, TIGHT].map((settings) => {
      const options = { span: [0, end], saveAt: "end", ...overrides, ...settings };
      return () => call(subject, options);
    });
    const expected = finalStates(tight());
    for (const run of [defaults, plain]) verify(work, finalStates(run()), expected, tolerance);
    overhead(work, defaults, plain, target);
  }
}

table("Stiffness without asking", columns("no method named", "rodas5p"));
const kinetics = model(robertson.spec);
const [unnamed, named] = [{}, { method: "rodas5p" }].map((settings) => {
  const options = { span: [0, 40], saveAt: "end", ...settings };
  const run = () => solve(kinetics, options);
  const relative = finalStates(run()).map((value, i) => value / robertson.reference[i]);
  verify("Robertson", relative, [1, 1, 1], 1e-5);
  return run;
});
overhead("Robertson to t = 40", unnamed, named, 2);
