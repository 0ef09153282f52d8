import {
  ArgumentError,
  configure,
  ensemble,
  memoryUsage,
  model,
  solve,
  SolveError,
  stepper,
} from "gridstep";
import { afterEach, describe, expect, test } from "vitest";
import { adaptiveMethods, bothBackEnds, lorenzSpec, scalar, thrownBy } from "./models.js";

afterEach(() => {
  configure({ maxBytes: Infinity });
  expect(memoryUsage().liveBytes).toBe(0);
});

const schemes = [
  ...adaptiveMethods.map((method) => ({ method })),
  { method: "rk4", dt: 1e-3 },
  { method: "merson", adaptivity: 1e-7 },
];

describe.each(schemes)("%j", (scheme) => {
  test.each(["steps", "end"])(
    "a right-hand side that turns NaN fails there (saveAt %s)",
    (saveAt) => {
      const error = thrownBy(() =>
        solve(scalar("t < 0.5 ? -y : 0/0"), { ...scheme, span: [0, 1], saveAt }),
      );
      expect(error).toBeInstanceOf(SolveError);
      expect(error.reason).toBe("non-finite");
      expect(error.t).toBeCloseTo(0.5, 2);
      expect(error.partial.final.y).toBeCloseTo(Math.exp(-error.t), 5);
      expect(error.partial.t.at(-1)).toBe(error.t);
      expect(error.partial.stats.steps).toBeLessThan(1000);
    },
  );

  test("a start that is not finite fails at once", () => {
    for (const subject of [scalar("-y", Infinity), scalar("sqrt(-y)")]) {
      const error = thrownBy(() => solve(subject, { ...scheme, span: [0, 1] }));
      expect(error).toMatchObject({
        reason: "non-finite",
        t: 0,
        partial: { stats: { steps: 0, rejected: 0 } },
      });
    }
  });

  test("blow-up ends near its time", () => {
    const error = thrownBy(() => solve(scalar("y^2"), { ...scheme, span: [0, 2], saveAt: "end" }));
    expect(
      ["non-finite", "step-underflow", "max-steps"].slice(0, scheme.adaptivity ? 3 : 2),
    ).toContain(error.reason);
    expect(error.t).toBeCloseTo(1, 2);
  });

  test.each([
    [0, 1e-4],
    [1, 1 - 1e-4],
    [1.7e9, 1.7e9 + 0.0105],
  ])("nothing is evaluated outside [%d, %d]", (...span) => {
    const times = [];
    const { t } = solve((time, y, dy) => void (times.push(time), (dy[0] = -y[0])), {
      ...scheme,
      span,
      state: [1],
    });
    expect(t.at(-1)).toBe(span[1]);
    expect(Math.min(...times)).toBe(Math.min(...span));
    expect(Math.max(...times)).toBe(Math.max(...span));
  });

  test("backwards", () => {
    const { t, series } = solve(scalar("cos(t)*y", Math.exp(Math.sin(2))), {
      ...scheme,
      span: [2, -1],
      saveAt: 0.5,
    });
    expect([...t]).toEqual([2, 1.5, 1, 0.5, 0, -0.5, -1]);
    t.forEach((time, i) => expect(series.y[i]).toBeCloseTo(Math.exp(Math.sin(time)), 4));
  });

  test("an empty span gives the start", () => {
    for (const saveAt of ["steps", "end", 0.1, [3]]) {
      const { t, series, status } = solve(scalar("-y"), { ...scheme, span: [3, 3], saveAt });
      expect([[...t], [...series.y], status]).toEqual([[3], [1], "done"]);
    }
  });

  test.each(["float64", "float32"])("a span may start at a Unix time in %s", (dtype) => {
    const t0 = 1.7e9;
    const { t, series } = solve(scalar("cos(t - 1.7e9)", 0), {
      ...scheme,
      dtype,
      span: [t0, t0 + 10],
      saveAt: 1,
    });
    expect(t.length).toBe(11);
    t.forEach((time, i) =>
      expect(series.y[i]).toBeCloseTo(Math.sin(time - t0), dtype === "float32" ? 2 : 4),
    );
  });

  test("a diverging member leaves the others alone", () => {
    for (const subject of bothBackEnds({ state: { y: 1 }, equations: { y: "y^2" } })) {
      const y = Array.from({ length: 40 }, (_, i) => (i === 7 ? 2 : i === 30 ? NaN : -i / 10));
      const sweep = ensemble(subject, {
        ...scheme,
        span: [0, 1],
        state: { y },
        saveAt: 0.2,
        maxSteps: 20_000,
      });
      expect(sweep.failures.map(({ member }) => member)).toEqual([7, 30]);
      expect(sweep.failures[0].t).toBeCloseTo(0.5, 2);
      expect([sweep.status(7), sweep.status(8), sweep.final.y[7]]).toEqual(["failed", "done", NaN]);
      expect([...sweep.series.y.subarray(42, 48)].map(Number.isNaN)).toEqual([
        false,
        false,
        false,
        true,
        true,
        true,
      ]);
      y.forEach(
        (start, i) => start <= 0 && expect(sweep.final.y[i]).toBeCloseTo(start / (1 - start), 5),
      );
    }
  });
});

test("a step too small to move t fails", () => {
  for (const options of [{ method: "euler", dt: 1e-20 }, { maxDt: 1e-20 }]) {
    expect(
      thrownBy(() => solve(scalar("-y"), { ...options, span: [1, 2], saveAt: "end" })).reason,
    ).toBe("step-underflow");
  }
});

test.each([
  [0, 1, 0.2, 6],
  [0, 0.3, 0.1, 4],
  [0.1, 0.8, 0.1, 8],
  [0, 1, 0.3, 5],
  [0, 1, 7, 2],
  [0, 4.35, 0.01, 436],
])("[%d, %d] by %d has %d samples", (start, end, spacing, count) => {
  for (const options of [{ saveAt: spacing }, { method: "euler", dt: spacing }]) {
    const { t } = solve(scalar("-y"), { ...options, span: [start, end] });
    expect([t.length, t[0], t.at(-1)]).toEqual([count, start, end]);
  }
});

test("one long step may hold more samples than the log", () => {
  const { t, series } = solve(scalar("2*t", 0), { span: [0, 1], dt: 1, saveAt: 1e-5 });
  expect(t.length).toBe(100_001);
  expect(t.every((time, i) => Math.abs(series.y[i] - time * time) < 1e-13)).toBe(true);
});

describe("a callback", () => {
  const decay = (t, y, dy) => void (dy[0] = -y[0]);
  const options = { span: [0, 1], state: [1] };
  const expected = solve(decay, options).final;

  test("may throw", () => {
    const failing = (t, y, dy) => {
      if (t > 0.5) throw new RangeError("mine");
      decay(t, y, dy);
    };
    expect(() => solve(failing, options)).toThrow(new RangeError("mine"));
    const s = stepper(failing, { state: [1] });
    expect(() => s.advanceTo(1)).toThrow(RangeError);
    expect(s.state[0]).toBeCloseTo(Math.exp(-s.t), 6);
    expect(s.advanceTo(0.5)).toBe("done");
    s.dispose();
    expect(solve(decay, options).final).toEqual(expected);
  });

  test("may solve, and grow memory", () => {
    const lorenz = model(lorenzSpec);
    const busy = (t, y, dy) => {
      solve((_t, _y, inner) => inner.fill(7), { span: [0, 1], state: [0, 0] });
      solve(lorenz, { span: [0, 0.1] });
      configure({ reserveBytes: memoryUsage().heapBytes + 1 });
      decay(t, y, dy);
    };
    expect(solve(busy, options).final).toEqual(expected);
  });

  test("may not return its result, nor use its own stepper", () => {
    expect(() => solve((t, y) => [-y[0]], options)).toThrow(/must write into dy/);
    for (const meddle of [() => s.dispose(), () => s.advanceBy(1), () => s.set({ t: 0 })]) {
      var s = stepper(() => void meddle(), { state: [1] });
      expect(() => s.advanceTo(1)).toThrow(ArgumentError);
      s.dispose();
    }
  });
});

test("memory stays flat over many models and a million frames", () => {
  const s = stepper(model(lorenzSpec), { method: "rk4", dt: 1e-3 });
  const cycle = (i) => solve(scalar(`-${i}e-4*y`), { span: [0, 1] });
  cycle(0);
  const before = memoryUsage();
  for (let i = 0; i < 10_000; i++) cycle(i);
  for (let i = 0; i < 1e6; i++) s.advanceBy(1e-3);
  expect(memoryUsage()).toEqual(before);
  s.dispose();
});

test("an ensemble's working memory does not grow with its members", () => {
  const decay = scalar("-y");
  const sweep = (members) =>
    ensemble(decay, { span: [0, 0.1], state: { y: new Float64Array(members) } });
  sweep(10_000);
  const { heapBytes } = memoryUsage();
  sweep(500_000);
  expect(memoryUsage().heapBytes).toBe(heapBytes);
});

test("more output than memory allows is refused, beforehand where its size is known", () => {
  configure({ maxBytes: 8 << 20 });
  let calls = 0;
  const counted = (t, y, dy) => void (calls++, (dy[0] = Math.cos(t)));
  for (const options of [{ saveAt: 1e-7 }, { saveAt: 1e-300 }, { method: "euler", dt: 1e-6 }]) {
    expect(thrownBy(() => solve(counted, { ...options, span: [0, 1], state: [0] })).reason).toBe(
      "max-output",
    );
  }
  expect(calls).toBe(0);
  const wide = { span: [0, 1], saveAt: 1e-3, state: { y: new Float64Array(2000) } };
  expect(() => ensemble(scalar("-y"), wide)).toThrow(
    /2000 members with 1001 samples need \d+ bytes/,
  );
  const error = thrownBy(() => solve(model(lorenzSpec), { span: [0, 1e6] }));
  expect(error.reason).toBe("max-output");
  expect(error.partial.t.length).toBeGreaterThan(100_000);
});

test("maxSteps, maxWork and divergenceResidue end a call", () => {
  const stiff = scalar("-1e9*(y - cos(t))");
  expect(() =>
    solve(stiff, { span: [0, 1], saveAt: "end", maxSteps: 1000, method: "tsit5" }),
  ).toThrow(
    /^solve: reached maxSteps \(1000\) at t = .*; raise it, or use "rodas5p" if the system is stiff$/,
  );
  expect(thrownBy(() => solve(scalar("y"), { span: [0, 10], divergenceResidue: 100 })).reason).toBe(
    "diverged",
  );

  // Euler on y' = -y costs 2 operations a step.
  const options = {
    span: [0, 1],
    method: "euler",
    dt: 1e-3,
    state: { y: new Float64Array(64).fill(1) },
  };
  expect(ensemble(scalar("-y"), { ...options, maxWork: 128_000 }).stats.steps).toBe(64_000);
  const { reason, partial } = thrownBy(() =>
    ensemble(scalar("-y"), { ...options, maxWork: 127_999 }),
  );
  expect([reason, partial.status(0), partial.failures.at(-1).reason]).toEqual([
    "max-work",
    "done",
    "max-work",
  ]);
});

test("a singular matrix fails a fixed step and shrinks an adaptive one", () => {
  const growth = scalar("y/0.21193756319429014");
  const options = { span: [0, 1], method: "rodas5p", dt: 1 };
  expect(thrownBy(() => solve(growth, { ...options, adaptive: false })).reason).toBe("singular");
  expect(Math.log(solve(growth, options).final.y)).toBeCloseTo(1 / 0.21193756319429014, 5);
});

test("members that maxWork left at different times never pass for being at one", () => {
  const s = stepper(scalar("1", 0), { method: "rk4", dt: 0.1, maxWork: 300, state: { y: [0, 1] } });
  expect(thrownBy(() => s.advanceTo(5)).reason).toBe("max-work");
  expect(() => s.advanceBy(0.1)).toThrow(/left member 0 at t = .*, past 0.1/);
  expect(s.advanceTo(5)).toBe("done");
  expect(s.state.y[1]).toBeCloseTo(6, 12);
  s.dispose();
});

test.each([
  [{ method: "rk45" }, 'is called "dopri5"'],
  [{ method: "rk4", dt: 1e-3, maxSteps: 10 }, "or use a larger dt"],
  [{ rtol: 0, atol: [0] }, "cannot both be 0"],
  [{ span: [1.7e9, 1.7e9 + 10], locate: false }, "an equation jumps"],
])("the advice fits the cause: %j", (options, advice) => {
  expect(() => solve(scalar("y > 0 ? -1 : 0", 1), { span: [0, 1], ...options })).toThrow(advice);
});
