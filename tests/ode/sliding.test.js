import { ensemble, model, solve } from "gridstep";
import { describe, expect, test } from "vitest";
import { adaptiveMethods, bothBackEnds, scalar, thrownBy } from "./models.js";
import { expectFinal, expectNear } from "./ways.js";

const { cos, exp, log, sin, sqrt, PI } = Math;

describe("dry friction", () => {
  test.each([
    "-sign(v)",
    "v > 0 ? -1 : 1",
    "v > 0 ? -1 : v < 0 ? 1 : 0",
    "(v < 0) - (v > 0)",
    "-v/abs(v)",
    "-sign(3*v)",
  ])("%s stops a block for good, in few steps", (v) => {
    const spec = { state: { x: 0, v: 2 }, equations: { x: "v", v } };
    for (const { steps } of expectFinal(spec, { span: [0, 1000] }, { x: 2, v: 0 }, 1e-9))
      expect(steps).toBeLessThan(40);
  });

  // Each half swing loses twice the friction, until the spring is too weak: 10.5, -8.5, …, -0.5.
  const spring = { state: { x: 10.5, v: 0 }, equations: { x: "v", v: "-x - sign(v)" } };

  test.each(adaptiveMethods)("a mass on a spring sticks off centre with %s", (method) => {
    expectFinal(spring, { method, span: [0, 100] }, { x: -0.5, v: 0 }, 1e-3);
  });

  test("it sticks in float32, and at Unix times", () => {
    expectFinal(spring, { span: [0, 100], dtype: "float32" }, { x: -0.5, v: 0 }, 2e-2);
    expectFinal(spring, { span: [1.8e9, 1.8e9 + 100] }, { x: -0.5, v: 0 }, 1e-4);
  });

  test.each([1, -1])("a block breaks away when a force of %d*t passes the friction", (side) => {
    const spec = { state: { x: 0, v: 0 }, equations: { x: "v", v: `${side}*t - 2*sign(v)` } };
    expectFinal(spec, { span: [0, 1.99] }, { x: 0, v: 0 }, 1e-12);
    expectFinal(spec, { span: [0, 5] }, { x: 4.5 * side, v: 4.5 * side });
  });

  test("static friction holds longer than kinetic friction would", () => {
    const spec = { state: { v: 0 }, equations: { v: "v == 0 && t < 2 ? 0 : t - sign(v)" } };
    expectFinal(spec, { span: [0, 3] }, { v: 1.5 });
  });

  test("a short kick moves a block that is stuck", () => {
    const spec = {
      state: { x: 0, v: 0 },
      equations: { x: "v", v: "(t > 70 && t < 70.1 ? 11 : 0) - sign(v)" },
    };
    expectFinal(spec, { span: [0, 100] }, { x: 0.55, v: 0 });
  });

  test("a smooth force that only just passes the friction moves it", () => {
    // v' = a² - (t - 50)² from t = 50 - a, until v is 0 again at 50 + 2a.
    const spec = {
      state: { x: 0, v: 0 },
      equations: { x: "v", v: "max(0, 1.01 - (t - 50)^2) - sign(v)" },
    };
    expectFinal(spec, { span: [0, 100] }, { x: 2.25e-4, v: 0 }, 1e-4);
  });

  test("a block rides a belt until its spring pulls it off", () => {
    const spec = { state: { x: 0, v: 1 }, equations: { x: "v", v: "-x - 2*sign(v - 1)" } };
    expectFinal(spec, { span: [0, 5] }, { x: 2 + sin(3), v: cos(3) });
  });

  test("an event throws a block that is stuck", () => {
    const spec = {
      state: { x: 0, v: 1 },
      equations: { x: "v", v: "-sign(v)" },
      events: [{ at: 5, set: { v: "-2" } }],
    };
    expectFinal(spec, { span: [0, 10] }, { x: -1.5, v: 0 });
  });

  test("each member sticks or slips by its own load", () => {
    const force = Array.from({ length: 21 }, (_, i) => (i - 10) / 4);
    const subject = scalar("force - sign(y)", 0, { params: { force: 0 } });
    const { final, failures } = ensemble(subject, { span: [0, 2], params: { force } });
    expect(failures).toEqual([]);
    force.forEach((f, i) =>
      expect(final.y[i]).toBeCloseTo(2 * Math.sign(f) * Math.max(0, Math.abs(f) - 1), 9),
    );
  });
});

describe("a thermostat without a dead band", () => {
  const room = (E, setPoint = "20") => ({
    state: { T: 15, E: 0 },
    define: { heat: `T < ${setPoint} ? 5 : 0` },
    equations: { T: "(5 - T)/8 + heat", E },
  });
  const warm = 8 * log(30 / 25);
  const hoursOn = warm + (24 - warm) * (15 / 40);

  test.each(["heat/5", "heat^2/25", "T < 20", "T >= 20 ? 0 : 1", "2*T < 40", "heat > 0"])(
    "%s counts the hours that the heater is on",
    (E) => void expectFinal(room(E), { span: [0, 24] }, { T: 20, E: hoursOn }),
  );

  test("it follows a set point that moves", () => {
    const spec = { ...room("heat", "20 + sin(t/4)"), state: { T: 20, E: 0 } };
    const E = sin(6) + (15 * 24 + 4 * (1 - cos(6))) / 8;
    expectFinal(spec, { span: [0, 24] }, { T: 20 + sin(6), E });
  });

  test("it lets go of a set point that drops, and holds the next", () => {
    const spec = room("heat/5", "(t < 10 ? 20 : 17)");
    expectFinal(spec, { span: [0, 11] }, { T: 5 + 15 * exp(-1 / 8) });
    const E = warm + (10 - warm) * (15 / 40) + (14 - 8 * log(15 / 12)) * (12 / 40);
    expectFinal(spec, { span: [0, 24] }, { T: 17, E });
  });

  test("it loses the set point when the heater is too weak", () => {
    const spec = { state: { T: 0 }, equations: { T: "-t - T + (T < 0 ? 2 : 0)" } };
    expectFinal(spec, { span: [0, 5] }, { T: -2 - exp(-3) });
  });

  test("it holds beside a stiff sensor", () => {
    const spec = room("heat/5");
    spec.state.sensor = 0;
    spec.equations.sensor = "1e7*(T - sensor)";
    for (const { steps } of expectFinal(spec, { span: [0, 24] }, { sensor: 20, E: hoursOn }))
      expect(steps).toBeLessThan(1000);
  });
});

describe("anti-windup", () => {
  test("an integrator stays at its limit until the error turns", () => {
    const spec = { state: { I: 0 }, equations: { I: "I >= 0.5 && cos(t) > 0 ? 0 : cos(t)" } };
    expectFinal(spec, { span: [0, 1.5] }, { I: 0.5 });
    expectFinal(spec, { span: [0, PI] }, { I: -0.5 });
  });

  test("conditional integration keeps a controller's output on its limit", () => {
    // The output e + I falls while I is frozen and rises while it is not, until e = 1/4.
    const spec = {
      state: { I: 0 },
      define: { error: "2 - t/4" },
      equations: { I: "error + I < 3 ? error : 0" },
    };
    expectFinal(spec, { span: [0, 5] }, { I: 2.25 });
    expectFinal(spec, { span: [0, 8] }, { I: 2.75 + 0.125 });
  });
});

describe("surfaces", () => {
  test("a curved one is followed for many turns", () => {
    const spec = {
      state: { x: 2, y: 0 },
      define: { u: "x^2 + y^2 > 1 ? -1 : 1" },
      equations: { x: "-y + u*x", y: "x + u*y" },
    };
    expectFinal(spec, { span: [0, 100] }, { x: cos(100), y: sin(100) }, 1e-4);
  });

  test("sliding-mode control decays along its line", () => {
    const spec = { state: { x: 0.5, v: 0 }, equations: { x: "v", v: "-sign(x + v)*2" } };
    const hit = sqrt(1.5) - 1;
    expectFinal(spec, { span: [0, 3] }, { x: 2 * hit * exp(hit - 3) }, 1e-4);
  });

  test("a stair of floor() holds a state", () => {
    expectFinal(
      { state: { y: 0 }, equations: { y: "2.5 - floor(y)" } },
      { span: [0, 9] },
      { y: 3 },
    );
  });

  test("several are held and left independently", () => {
    const spec = {
      state: { a: 1, b: -2, c: 0.5, used: 0 },
      equations: {
        a: "0.5 - sign(a)",
        b: "0.5*sin(t) - sign(b)",
        c: "t/8 - sign(c)",
        used: "sign(a) + sign(c)",
      },
    };
    // The integral of each sign is what its equation leaves over.
    expectFinal(spec, { span: [0, 10] }, { a: 0, b: 0, c: 0.25, used: 6 + 6.5 });
  });

  test("two that start at the same instant are both held", () => {
    const spec = { state: { a: 1, b: 1 }, equations: { a: "-sign(a)", b: "-sign(b)" } };
    expectFinal(spec, { span: [0, 5] }, { a: 0, b: 0 }, 1e-12);
  });

  test("stacked blocks move as one, and then stop", () => {
    const spec = {
      state: { top: 1, base: 0 },
      equations: { top: "-sign(top - base)", base: "sign(top - base) - 0.25*sign(base)" },
    };
    expectFinal(spec, { span: [0, 2] }, { top: 0.25, base: 0.25 });
    expectFinal(spec, { span: [0, 10] }, { top: 0, base: 0 }, 1e-12);
  });

  test("one that attracts backwards in time is held in a backward solve", () => {
    const spec = { state: { y: 1, E: 0 }, equations: { y: "y > 0 ? 1 : -3", E: "y > 0" } };
    expectFinal(spec, { span: [5, 0] }, { y: 0, E: -4 });
  });
});

describe("where the solution is not unique", () => {
  test("a product of two sliding switches fails, naming both", () => {
    const spec = {
      state: { a: 1, b: 2, c: 0 },
      equations: { a: "-sign(a)", b: "-sign(b)", c: "sign(a)*sign(b)" },
    };
    for (const subject of bothBackEnds(spec)) {
      const error = thrownBy(() => solve(subject, { span: [0, 10] }));
      expect(error.reason).toBe("ambiguous-switch");
      expect(error.message).toContain('"sign(a)"');
      expect(error.message).toContain('"sign(b)"');
      expectNear(error.t, 2, 1e-9);
      expectNear(error.partial.final.c, 1, 1e-9);
    }
  });

  test("a start on a surface that repels fails for that member alone", () => {
    const subject = model({ state: { y: 0 }, equations: { y: "sign(y)" } });
    expect(thrownBy(() => solve(subject, { span: [0, 1] })).message).toContain('"sign(y)"');
    const { final, failures } = ensemble(subject, { span: [0, 1], state: { y: [-1, 0, 1] } });
    expect(failures).toEqual([{ member: 1, reason: "ambiguous-switch", t: 0 }]);
    expectNear(final.y[0], -2, 1e-12);
    expectNear(final.y[2], 2, 1e-12);
  });
});
