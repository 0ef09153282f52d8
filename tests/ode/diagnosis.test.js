import { ensemble, model, solve, stepper } from "gridstep";
import { describe, expect, test } from "vitest";
import { bothBackEnds, scalar, thrownBy } from "./models.js";
import { expectFinal } from "./ways.js";

const span = [0, 2];

describe("a value that is not finite", () => {
  const gate = "(V + 40)/(1 - exp(-(V + 40)/10))";
  const channel = { state: { V: -40, m: 0 }, equations: { V: "0", m: `0.1*(${gate}) - m` } };
  const cause = `equations.m is NaN at t = 0, from 0/0 in "${gate}", where V = -40`;

  test.each([{}, { method: "rodas5p" }, { method: "rk4", dt: 0.1 }, { dtype: "float32" }])(
    "is traced to its equation, subexpression and values with %j",
    (scheme) => {
      for (const subject of bothBackEnds(channel)) {
        const error = thrownBy(() => solve(subject, { ...scheme, span }));
        expect([error.reason, error.message]).toEqual(["non-finite", `solve: ${cause}`]);
      }
    },
  );

  test("is traced by a stepper", () => {
    const s = stepper(model(channel));
    expect(() => s.advanceTo(1)).toThrow(cause);
    s.dispose();
  });

  test("is traced for the member of an ensemble that has it", () => {
    const { failures, warnings } = ensemble(model(channel), {
      span,
      state: { V: [0, -60, -40, 5] },
    });
    expect(failures).toEqual([{ member: 2, reason: "non-finite", t: 0 }]);
    expect(warnings).toEqual([{ code: "non-finite", message: expect.stringContaining(cause) }]);
    expect(warnings[0].message).toContain("member 2");
  });

  test.each([
    ["1 + log(y - 3)", {}, ["is NaN", "log(-2)", '"log(y - 3)"', "y = 1"]],
    ["2*asin(2*y)", {}, ["asin(2)", '"asin(2*y)"']],
    ["y + exp(1000*y)", {}, ["is Infinity", "exp(1000)"]],
    ["1 - y/tau", { params: { tau: 0 } }, ["is -Infinity", "1/0", '"y/tau"', "tau = 0"]],
    ["y*sqrt(k)", { params: { k: -4 } }, ["sqrt(-4)", '"sqrt(k)"', "k = -4"]],
    ["2*rate", { define: { rate: "1 + sqrt(-y)" } }, ["sqrt(-1)", '"sqrt(-y)"']],
    ["(y < 0 ? log(-y) : 0) + sqrt(y - 5)", {}, ['"sqrt(y - 5)"']],
    ["log(u)", { inputs: { u: { t: [0, 1], values: [1, -3] } } }, ["t = 1,", "u = -3"]],
    ["t < 1.5 ? 0 : sqrt(-y)", {}, ["t = 1.5", '"sqrt(-y)"']],
  ])("is found in %s", (equation, rest, parts) => {
    const { message } = thrownBy(() => solve(scalar(equation, 1, rest), { span }));
    for (const part of ["equations.y", ...parts]) expect(message).toContain(part);
  });

  test("is blamed on the equation where it arises, not on those that it spreads to", () => {
    const subject = model({
      state: { a: 0, b: 0, x: 1 },
      equations: { a: "b", b: "sqrt(x)", x: "-1" },
    });
    for (const scheme of [{}, { method: "rk4", dt: 0.3 }]) {
      const error = thrownBy(() => solve(subject, { ...scheme, span }));
      expect(error.message).toMatch(/equations\.b is NaN.*"sqrt\(x\)", where x = -/);
      expect(error.t).toBeCloseTo(scheme.dt ? 0.9 : 1, 6);
    }
  });

  test("is found in an event's set", () => {
    const subject = scalar("1", 0, { events: [{ when: "y > 1", set: { y: "2 + log(-y)" } }] });
    expect(() => solve(subject, { span })).toThrow(/events\[0\]\.set\.y is NaN.*"log\(-y\)"/);
  });
});

test("a blow-up names its state and its time", () => {
  const subject = model({
    state: { calm: 1, wild: 1 },
    equations: { calm: "-calm", wild: "wild^2" },
  });
  const error = thrownBy(() => solve(subject, { span }));
  expect(error.message).toMatch(/wild = .*blow up/);
  expect(error.t).toBeCloseTo(1, 4);
});

describe("hints", () => {
  test.each([
    ["y > 0 and y < 1", "&&"],
    ["y > 0 AND y < 1", "&&"],
    ["(y > 0 or y < 1)*2", "||"],
    ["not y > 0", "!"],
    ["not(y > 0)", "!"],
    ["1 if y > 0 else 2", "?"],
    ["if y > 0 then 1 else 2", "?"],
    ["if(y > 0, 1, 2)", "?"],
  ])("%s shows %s", (text, symbol) => {
    for (const build of [
      () => scalar(text),
      () => scalar("1", 0, { events: [{ when: text, stop: true }] }),
    ])
      expect(thrownBy(build).message.split("; write ")[1]).toContain(symbol);
  });

  test("names that only begin like those words are fine", () => {
    const params = { order: 2, android: 3, note: 4, iffy: 5 };
    const sol = solve(scalar("order*android + note*iffy", 0, { params }), { span });
    expect(sol.final.y).toBeCloseTo(52, 10);
  });

  const date = new Date(1.8e12);
  const advanced = (act) => () => {
    const s = stepper(scalar("1"));
    try {
      act(s);
    } finally {
      s.dispose();
    }
  };

  test.each([
    ["span", () => solve(scalar("1"), { span: [date, date] })],
    ["saveAt", () => solve(scalar("1"), { span, saveAt: [date] })],
    ["an ensemble's span", () => ensemble(scalar("1"), { span: [0, date], state: { y: [1, 2] } })],
    ["a stepper's t", () => stepper(scalar("1"), { t: date })],
    ["advanceTo", advanced((s) => s.advanceTo(date))],
    ["set", advanced((s) => s.set({ t: date }))],
    ["an input", () => scalar("u", 0, { inputs: { u: { t: [date], values: [1] } } })],
    ["at", () => scalar("1", 0, { events: [{ at: date, stop: true }] })],
    ["a list at", () => scalar("1", 0, { events: [{ at: [date], stop: true }] })],
  ])("a Date in %s shows how to get seconds", (_, act) => {
    expect(act).toThrow("getTime() / 1000");
  });
});

describe("stepper.set refuses NaN, and changes nothing,", () => {
  const subject = model({ state: { x: 0, y: 0 }, params: { k: 1 }, equations: { x: "k", y: "k" } });

  test.each([
    [{ state: { x: 5, y: NaN } }, /state\.y/],
    [{ state: { x: 5 }, params: { k: NaN } }, /params\.k/],
    [{ state: { x: 5 }, t: NaN }, /\bt\b/],
    [{ state: { x: 5 }, dt: NaN }, /\bdt\b/],
  ])("in %o", (changes, message) => {
    const s = stepper(subject);
    expect(() => s.set(changes)).toThrow(message);
    s.advanceTo(1);
    expect(s.state.x).toBeCloseTo(1, 12);
    s.dispose();
  });

  test("in one member's value", () => {
    const s = stepper(subject, { state: { x: [0, 0, 0] } });
    expect(() => s.set({ state: { x: [5, NaN, 5] } })).toThrow(/state\.x/);
    s.advanceTo(1);
    for (const x of s.state.x) expect(x).toBeCloseTo(1, 12);
    s.dispose();
  });
});

test.each([
  ["expm1(a)", 1e-20, 1e-20],
  ["expm1(a)", 2, Math.expm1(2)],
  ["log1p(a)", -1e-20, -1e-20],
  ["log1p(a)", 2, Math.log(3)],
  ["round(a)", 2.6, 3],
  ["round(a)", -2.4, -2],
  ["round(a)", 0.49999999999999994, 0],
  ["lerp(2, 10, a)", 0.25, 4],
  ["lerp(1e20, 1, a)", 1, 1],
])("%s at %d is %d", (y, a, value) => {
  const spec = { state: { y: 0, a }, equations: { y, a: "0" } };
  expectFinal(spec, { method: "euler", dt: 1, span: [0, 1] }, { y: value }, 1e-15);
});
