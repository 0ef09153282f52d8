import { configure, model } from "gridstep";

export const lorenzSpec = {
  state: { x: 1, y: 1, z: 1 },
  params: { sigma: 10, rho: 28, beta: 8 / 3 },
  equations: { x: "sigma*(y - x)", y: "x*(rho - z) - y", z: "x*y - beta*z" },
};

export const pendulumSpec = {
  state: { angle: 0.2, speed: 0 },
  params: { drive: 1.2, omega: 2 / 3 },
  equations: { angle: "speed", speed: "-sin(angle) - 0.5*speed + drive^2*cos(omega*t)" },
};

export const ballSpec = {
  state: { h: 1, v: 0 },
  params: { g: 9.81, e: 0.9 },
  equations: { h: "v", v: "-g" },
  events: [{ when: "h", direction: -1, set: { v: "-e*v" } }],
};

export const fixedMethods = ["euler", "midpoint", "heun", "rk4"];
export const adaptiveMethods = ["merson", "bs3", "dopri5", "tsit5", "vern7", "rodas5p"];

/** y' = `equation`, from y = `start`. */
export const scalar = (equation, start = 1, rest = {}) =>
  model({ state: { y: start }, equations: { y: equation }, ...rest });

/** A model from the reference data's lists, whose states are y0, y1, … */
export const fromLists = ({ y0, rhs, params }) =>
  model({
    state: Object.fromEntries(y0.map((value, i) => [`y${i}`, value])),
    params,
    equations: Object.fromEntries(rhs.map((text, i) => [`y${i}`, text])),
  });

export function interpreted(spec) {
  configure({ codegen: false });
  try {
    return model(spec);
  } finally {
    configure({ codegen: true });
  }
}

export const bothBackEnds = (spec) => [model(spec), interpreted(spec)];

export function thrownBy(body) {
  try {
    body();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

/** Has every kind of switch at once: sliding, a gate, a narrow bump, a bound, a schedule, an equality. */
export const plantSpec = {
  state: { T: 0, energy: 0, sensor: 0, level: 0.2, dose: 0, laps: 0 },
  params: { gain: 4 },
  define: { heat: "T < 1 + 0.1*sin(3*t) ? gain : 0" },
  equations: {
    T: "heat - T + 20*exp(-((t - 1.5)/0.004)^2)",
    energy: "heat",
    sensor: "(t > 1 ? 2500 : 5)*(T - sensor)",
    level: "t % 0.8 < 0.4 ? 2 : -3",
    dose: "-dose",
    laps: "0",
  },
  bounds: { level: { min: 0, max: "gain/8" } },
  events: [
    { at: 0, every: "gain/10", set: { dose: "dose + 1" } },
    { when: "energy % 0.5 == 0.25", set: { laps: "laps + 1" } },
  ],
};

/** y falls by 20 orders of magnitude until t = 1 and grows back, beside a stiff state. */
export const regrowingSpec = {
  state: { y: 1, z: 0 },
  params: { rate: 90 },
  equations: { y: "rate*(t - 1)*y/(1 + y^2)", z: "1e5*(cos(t) - z - y)" },
};
