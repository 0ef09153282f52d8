// Steps that end at a switch, a bound or a scheduled time, and what must survive them.

import { model, stepper } from "gridstep";
import { expect, test } from "vitest";
import { expectFinal } from "./ways.js";

const { acos, cos, sqrt, PI } = Math;

const kinked = [
  ["sqrt(max(0, 1 - (8*(x - 70))^2))", PI / 16],
  ["abs(x - 70) < 0.125 ? sqrt(1 - 64*(x - 70)^2) : 0", PI / 16],
  ["sqrt(max(0, 1 - 8*abs(x - 70)))", 1 / 6],
  ["x > 70 ? (x - 70)*exp(-20*(x - 70)) : 0", 1 / 400],
  ["max(0, sin(x) - 0.999)", 32 * (sqrt(1 - 0.999 ** 2) - 0.999 * acos(0.999))],
  ["sin(pi*clamp(8*(x - 70), 0, 1))", 1 / (4 * PI)],
];

test.each(kinked)("%s is integrated, whatever it would be past its ends", (text, y) => {
  for (const pulse of [text, text.replaceAll(/\bx\b/g, "t")]) {
    const spec = { state: { x: 0, y: 0 }, equations: { x: "1", y: pulse } };
    expectFinal(spec, { span: [0, 100] }, { y }, 5e-5);
    expectFinal(spec, { span: [0, 100], dtype: "float32" }, { y }, 3e-3);
  }
});

test("a short arch at Unix times keeps its area", () => {
  const equations = { y: "max(0, 1 - ((t - 1.8e9 - 225.166)/0.0365)^2)" };
  const span = [1.8e9, 1.8e9 + 1098];
  expectFinal({ state: { y: 0 }, equations }, { span }, { y: (4 / 3) * 0.0365 }, 2e-5);
});

test.each([
  ["h < 0", 0],
  ["h >= 0", 3],
  ["h > 0", 1],
  ["sign(h)", 1],
  ["floor(h)", 0],
  ["h", 0.5],
])("%s sees a resting state on its bound", (b, wanted) => {
  const spec = { state: { h: 1, b: 0 }, equations: { h: "-1", b }, bounds: { h: { min: 0 } } };
  expectFinal(spec, { span: [0, 3] }, { b: wanted });
});

test("a state that slides into its bound rests there", () => {
  const equations = { T: "T < t/2 ? 2 : -1", E: "T < t/2" };
  const spec = { state: { T: 0, E: 0 }, equations, bounds: { T: { max: 1 } } };
  expectFinal(spec, { span: [0, 4] }, { T: 1, E: 3 });
});

test("a state that slides follows a narrow bump in its surface", () => {
  const equations = { y: "sign(0.001*exp(-((t - 50)/0.01)^2) - y)" };
  expectFinal({ state: { y: 0 }, equations }, { span: [0, 50] }, { y: 0.001 }, 1e-4);
});

test("-abs(v)/v is a sign", () => {
  expectFinal({ state: { v: 2 }, equations: { v: "-abs(v)/v" } }, { span: [0, 9] }, { v: 0 }, 0);
});

test("float32 increments add up across jumps", () => {
  const spec = { state: { y: 1e6 }, equations: { y: "t % 0.04 < 0.02" } };
  expectFinal(spec, { span: [0, 10], dtype: "float32" }, { y: 1e6 + 5 }, 3e-7);
});

test("a state that an event makes tiny keeps its accuracy", () => {
  const events = [{ at: 1, set: { x: "1e-9", v: "0" } }];
  const spec = { state: { x: 1e6, v: 0 }, equations: { x: "v", v: "-x" }, events };
  expectFinal(spec, { span: [0, 21] }, { x: 1e-9 * cos(20) }, 1e-4);
});

test("a time that lies a few roundings before the end of a frame fires once", () => {
  const events = [{ at: 0, every: 0.1, set: { n: "n + 1" } }];
  const counter = model({ state: { n: 0 }, equations: { n: "0" }, events });
  for (const rate of [30, 50, 60, 90, 120, 144]) {
    const s = stepper(counter);
    while (s.t + 1 / rate < 30.05) s.advanceBy(1 / rate);
    s.advanceTo(30.05);
    expect(s.state.n).toBe(301);
    s.dispose();
  }
});
