import fc from "fast-check";
import { test } from "vitest";
import { everyWay, expectNear } from "./ways.js";

// Each family is posed without units, in a time s from 0 to END, and gives its exact final state.
// `withUnits` then moves it to another origin and unit of time, with a unit for each state.
const END = 10;
const { abs, exp, expm1, log, max, min, sign, sqrt, PI } = Math;

const between = (low, high) =>
  fc.noBias(fc.integer({ min: 0, max: 9973 })).map((n) => low + ((high - low) * n) / 9973);
const decades = (low, high) => between(low, high).map((power) => 10 ** power);
const oneOf = (...choices) => fc.noBias(fc.constantFrom(...choices));
const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const sum = (terms) => terms.reduce((total, term) => total + term, 0);

const clocks = fc.oneof(
  fc.record({ unit: decades(-9, 9), shift: oneOf(0, -3.7, -END, 1e3, -1e5) }),
  decades(2, 5).map((unit) => ({ unit, shift: 1.8e9 / unit })),
);
const scales = fc.array(decades(-12, 12), { minLength: 2, maxLength: 2 });

/** In `equations`, `when` and `set`, s and the lower-case names of the states have no units. */
function withUnits({ state, equations, bounds = {}, events = [] }, { unit, shift }, sizes) {
  const origin = shift * unit;
  const size = Object.fromEntries(Object.keys(state).map((name, i) => [name, sizes[i]]));
  const scaled = (record, scale) =>
    Object.fromEntries(
      Object.entries(record).map(([name, value]) => [name.toUpperCase(), scale(value, size[name])]),
    );
  const spec = {
    state: scaled(state, (value, by) => value * by),
    params: { origin, unit },
    define: {
      s: "(t - origin)/unit",
      ...Object.fromEntries(
        Object.keys(state).map((name) => [name, `${name.toUpperCase()}/${size[name]}`]),
      ),
    },
    equations: scaled(equations, (text, by) => `(${text})*${by}/unit`),
    bounds: scaled(bounds, (range, by) => ({ min: range.min * by, max: range.max * by })),
    events: events.map(({ at, every, when, set }) => ({
      ...(when ? { when } : { at: `origin + ${at}*unit`, every: every * unit }),
      set: scaled(set, (text, by) => `(${text})*${by}`),
    })),
  };
  return { spec, span: [origin, origin + END * unit], size };
}

/** Ways to write 1 where a < x < b, and 0 elsewhere. */
const windows = [
  (x, a, b) => `(${x} > ${a} && ${x} < ${b} ? 1 : 0)`,
  (x, a, b) => `(${x} >= ${a})*(${x} <= ${b})`,
  (x, a, b) => `(${x} < ${a} ? 0 : ${x} < ${b} ? 1 : 0)`,
  (x, a, b) => `((${x} > ${a}) - (${x} > ${b}))`,
  (x, a, b) => `!(${x} < ${a} || ${b} < ${x})`,
  (x, a, b) => `(abs(${x} - ${(a + b) / 2}) < ${(b - a) / 2})`,
  (x, a, b) => `((${x} - ${a})*(${b} - ${x}) > 0)`,
  (x, a, b) => `(sign(${x} - ${a}) - sign(${x} - ${b}))/2`,
];
const spellings = (list) => oneOf(...list.keys());

/** Ways to write 1 for the first `duty` of each period. */
const gates = [
  (x, period, duty) => `(${x} % ${period} < ${duty * period})`,
  (x, period, duty) => `(${x}/${period} - floor(${x}/${period}) < ${duty})`,
  (x, period, duty) => `(floor(${x}/${period}) - floor(${x}/${period} - ${duty}))`,
  (x, period, duty) => `(cos(2*pi*${x}/${period} - ${PI * duty}) > ${Math.cos(PI * duty)})`,
];

/** Bumps of z, with their areas. */
const bumps = [
  [(z) => `exp(-${z}^2)`, sqrt(PI)],
  [(z) => `max(0, 1 - abs(${z}))`, 1],
  [(z) => `max(0, 1 - ${z}^2)`, 4 / 3],
  [(z) => `exp(-abs(${z}))`, 2],
  [(z) => `(tanh(${z} + 1) - tanh(${z} - 1))`, 4],
  [(z) => `1/(1 + ${z}^2)^2`, PI / 2],
];

/** What is left at END of a unit flow from a to b, into y' = -k*y. */
const leftOf = (a, b, k) => (exp(-k * (END - b)) * -expm1(-k * (b - a))) / k;

const family = (shape, build) => ({ inputs: fc.record(shape), build });
const families = {
  "windows into a leaky tank": family(
    {
      pulses: some(fc.tuple(between(0.1, 9), decades(-3, 0), spellings(windows))),
      of: oneOf("s", "x"),
      k: between(0.01, 0.3),
    },
    ({ pulses, of, k }) => ({
      state: { y: 0, x: 0 },
      equations: {
        y: `${pulses.map(([a, w, i]) => `${windows[i](of, a, a + w)}/${w}`).join(" + ")} - ${k}*y`,
        x: "1",
      },
      exact: { y: sum(pulses.map(([a, w]) => leftOf(a, a + w, k) / w)) },
    }),
  ),
  "a periodic gate": family(
    { period: between(0.7, 4), duty: decades(-2, -0.1), i: spellings(gates), of: oneOf("s", "x") },
    ({ period, duty, i, of }) => {
      const starts = Array.from({ length: Math.ceil(END / period) }, (_, n) => n * period);
      return {
        state: { y: 0, x: 0 },
        equations: { y: `${gates[i](of, period, duty)}/${duty} - 0.2*y`, x: "1" },
        exact: { y: sum(starts.map((a) => leftOf(a, min(END, a + duty * period), 0.2) / duty)) },
      };
    },
  ),
  "narrow bumps": family(
    {
      list: some(fc.tuple(between(1, 9), decades(-3.5, -2), spellings(bumps))),
      of: oneOf("s", "x"),
      start: oneOf(0, 1),
    },
    ({ list, of, start }) => ({
      state: { y: start, x: 0 },
      equations: {
        y: list.map(([at, w, i]) => `${bumps[i][0](`((${of} - ${at})/${w})`)}/${w}`).join(" + "),
        x: "1",
      },
      exact: { y: start + sum(list.map(([, , i]) => bumps[i][1])) },
    }),
  ),
  "a slow stretch of road": family(
    { a: between(0.5, 5), width: decades(-3, -0.5), delay: between(0.5, 3), i: spellings(windows) },
    ({ a, width, delay, i }) => ({
      state: { x: 0 },
      equations: { x: `1 - ${delay / (width + delay)}*${windows[i]("x", a, a + width)}` },
      exact: { x: END - delay },
    }),
  ),
  "a thermostat without a dead band": family(
    { start: between(0, 3), power: between(1.2, 5), on: oneOf("(y < 1)", "(1 - sign(y - 1))/2") },
    ({ start, power, on }) => {
      const reached = start < 1 ? log((power - start) / (power - 1)) : log(start);
      return {
        state: { y: start, q: 0 },
        equations: { y: `${power}*${on} - y`, q: on },
        exact: { y: 1, q: (start < 1 ? reached : 0) + (END - reached) / power },
      };
    },
  ),
  "a thermostat with a dead band": family(
    { low: between(0.2, 0.45), high: between(0.55, 0.9) },
    ({ low, high }) => {
      let [s, y, q] = [0, 0.5, 1];
      for (;;) {
        const wait = log((y - q) / ((q ? high : low) - q));
        if (s + wait > END) break;
        [s, y, q] = [s + wait, q ? high : low, 1 - q];
      }
      return {
        state: { y: 0.5, q: 1 },
        equations: { y: "q - y", q: "0" },
        events: [
          { when: `y > ${high}`, set: { q: "0" } },
          { when: `y < ${low}`, set: { q: "1" } },
        ],
        exact: { y: q + (y - q) * exp(s - END) },
      };
    },
  ),
  "dry friction under a force that steps": family(
    { start: between(-2, 2), forces: fc.array(between(-2.5, 2.5), { minLength: 4, maxLength: 4 }) },
    ({ start, forces }) => {
      let [v, x] = [start, 0];
      for (const force of forces) {
        for (let left = END / 4; left > 0 && (v || abs(force) > 1);) {
          const a = force - sign(v || force);
          const stops = a * v < 0 && -v / a < left;
          const h = stops ? -v / a : left;
          [x, v, left] = [x + v * h + (a * h * h) / 2, stops ? 0 : v + a * h, left - h];
        }
      }
      return {
        state: { v: start, x: 0 },
        equations: { v: `${stepping(forces)} - sign(v)`, x: "v" },
        exact: { v, x },
      };
    },
  ),
  "a tank that overflows and runs dry": family(
    { start: between(0, 1), flows: fc.array(between(-1, 1), { minLength: 4, maxLength: 4 }) },
    ({ start, flows }) => {
      let [y, area] = [start, 0];
      for (const flow of flows) {
        const next = min(1, max(0, y + (flow * END) / 4));
        area += (next * END) / 4 - (next - y) ** 2 / (2 * flow);
        y = next;
      }
      return {
        state: { y: start, q: 0 },
        equations: { y: stepping(flows), q: "y" },
        bounds: { y: { min: 0, max: 1 } },
        exact: { y, q: area },
      };
    },
  ),
  "repeated doses": family(
    { at: between(0, 3), every: between(0.3, 4), k: between(0.05, 1) },
    ({ at, every, k }) => {
      const times = Array.from({ length: Math.ceil((END - at) / every) }, (_, n) => at + n * every);
      fc.pre(END - times.at(-1) > 1e-6 && times.at(-1) + every - END > 1e-6);
      return {
        state: { y: 0 },
        equations: { y: `-${k}*y` },
        events: [{ at, every, set: { y: "y + 1" } }],
        exact: { y: sum(times.map((time) => exp(-k * (END - time)))) },
      };
    },
  ),
};

/** Each of four values in turn, for a quarter of the span. */
function stepping([a, b, c, d]) {
  return `(s < ${END / 4} ? ${a} : s < ${END / 2} ? ${b} : s < ${0.75 * END} ? ${c} : ${d})`;
}

test.each(Object.keys(families))(
  "%s has its closed form at any origin and in any units",
  (name) => {
    const { inputs, build } = families[name];
    fc.assert(
      fc.property(inputs, clocks, scales, (values, clock, sizes) => {
        const posed = build(values);
        const { spec, span, size } = withUnits(posed, clock, sizes);
        for (const { way, final } of everyWay(spec, { span }))
          for (const [key, value] of Object.entries(posed.exact)) {
            const found = final[key.toUpperCase()] / size[key];
            expectNear(found, value, 1e-4, `${way}, ${key}`, max(1, abs(value)));
          }
      }),
      { numRuns: 40, endOnFailure: true },
    );
  },
);
