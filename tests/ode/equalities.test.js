import { model, solve, stepper } from "gridstep";
import { expect, test } from "vitest";
import { bothBackEnds } from "./models.js";

const counting = (when) => ({
  state: { x: 0, n: 0 },
  equations: { x: "1", n: "0" },
  events: [{ when, set: { n: "n + 1" }, atStart: false }],
});
const series = (count, first, period) =>
  Array.from({ length: count }, (_, k) => first + k * period);

test.each([
  ["tan(x) == 1", series(16, Math.PI / 4, Math.PI)],
  ["1/(x - 5) == 1", [6]],
  ["sin(x) == 1", series(8, Math.PI / 2, 2 * Math.PI)],
  ["x == 3 && t == 3", [3]],
  ["x == 3 && t == 3.001", []],
  ["t % 2 == 0 && t % 3 == 0", series(8, 6, 6)],
  ["t % 2 == 0 || t % 4 == 0", series(24, 2, 2)],
  ["t % 12", series(4, 12, 12)],
  ["log(10 - x) < 0 || t > 20", [9, 20]],
])("%s fires once at each time that it holds", (when, times) => {
  for (const subject of bothBackEnds(counting(when))) {
    const { events, warnings } = solve(subject, { span: [0, 49.5] });
    expect(events.map(({ t }) => t)).toEqual(times.map((t) => expect.closeTo(t, 6)));
    expect(warnings).toEqual([]);
  }
});

test.each([
  ["x - y == 0", 2],
  ["x - t == 3", 3],
  ["2*x - 2*y == 0", 2],
  ["x + t - 2*y == -1", 3],
  ["floor(x) - floor(y) == 1", 2.5],
])("%s, a difference of moving terms, fires first at %d", (when, t) => {
  const spec = { state: { x: 0, y: 2 }, equations: { x: "2", y: "1" }, events: [{ when }] };
  for (const subject of bothBackEnds(spec))
    expect(solve(subject, { span: [0, 10] }).events[0].t).toBeCloseTo(t, 9);
});

test("a time at the end of a span or of a frame fires there, once", () => {
  const subject = model(counting("t % 12 == 0"));
  const s = stepper(subject);
  for (let turns = 1; turns <= 6; turns++) {
    expect(solve(subject, { span: [0, 12 * turns] }).final.n).toBe(turns);
    s.advanceBy(12);
    expect(s.state.n).toBe(turns);
  }
  s.dispose();
});

test("a meter that runs in bursts passes its marks without chatter", () => {
  const meter = model({
    state: { T: 1, energy: 0, marks: 0 },
    define: { heat: "T < 1 ? 4 : 0" },
    equations: { T: "heat - T", energy: "heat", marks: "0" },
    events: [{ when: "energy % 0.5 == 0.25", set: { marks: "marks + 1" } }],
  });
  for (const method of ["heun", "rk4"]) {
    const { final } = solve(meter, { span: [0, 20], method, dt: 0.0007 });
    expect(final.marks).toBe(Math.round(final.energy / 0.5));
  }
});
