// Each problem as a gridstep model and as the function that a JavaScript user would write.

const CHAIN = 30;
const chainName = (i) => (i < 0 || i >= CHAIN ? "0" : `u${i}`);
const chainStates = Array.from({ length: CHAIN }, (_, i) => i);

/** `rhs(p)` gives `(dy, y, t) => void` for the swept parameter's value p. */
export const problems = {
  lorenz: {
    spec: {
      state: { x: 1, y: 1, z: 1 },
      params: { p: 28 },
      equations: { x: "10*(y - x)", y: "x*(p - z) - y", z: "x*y - 8/3*z" },
    },
    range: [20, 30],
    rhs: (p) => (dy, y) => {
      dy[0] = 10 * (y[1] - y[0]);
      dy[1] = y[0] * (p - y[2]) - y[1];
      dy[2] = y[0] * y[1] - (8 / 3) * y[2];
    },
  },
  pendulum: {
    spec: {
      state: { angle: 0.2, speed: 0 },
      params: { p: 1.2 },
      equations: { angle: "speed", speed: "-sin(angle) - 0.5*speed + p*cos(2/3*t)" },
    },
    range: [0.9, 1.5],
    rhs: (p) => (dy, y, t) => {
      dy[0] = y[1];
      dy[1] = -Math.sin(y[0]) - 0.5 * y[1] + p * Math.cos((2 / 3) * t);
    },
  },
  kepler: {
    spec: {
      state: { x: 1, y: 0, vx: 0, vy: 1 },
      params: { p: 1 },
      define: { r2: "x*x + y*y", pull: "-p/(r2*sqrt(r2))" },
      equations: { x: "vx", y: "vy", vx: "pull*x", vy: "pull*y" },
    },
    range: [0.8, 1.2],
    rhs: (p) => (dy, y) => {
      const r2 = y[0] * y[0] + y[1] * y[1];
      const pull = -p / (r2 * Math.sqrt(r2));
      dy[0] = y[2];
      dy[1] = y[3];
      dy[2] = pull * y[0];
      dy[3] = pull * y[1];
    },
  },
  chain: {
    spec: {
      state: Object.fromEntries(chainStates.map((i) => [`u${i}`, 1 + (i % 3)])),
      params: { p: 1 },
      equations: Object.fromEntries(
        chainStates.map((i) => [
          `u${i}`,
          `p*(${chainName(i - 1)} - 2*u${i} + ${chainName(i + 1)})`,
        ]),
      ),
    },
    range: [1, 2],
    rhs: (p) => (dy, y) => {
      dy[0] = p * (-2 * y[0] + y[1]);
      for (let i = 1; i < CHAIN - 1; i++) dy[i] = p * (y[i - 1] - 2 * y[i] + y[i + 1]);
      dy[CHAIN - 1] = p * (y[CHAIN - 2] - 2 * y[CHAIN - 1]);
    },
  },
};

export const spread = ([low, high], count) =>
  Float64Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));

/** A stiff problem, and its state at t = 40 from SciPy's Radau at rtol 1e-13. */
export const robertson = {
  spec: {
    state: { a: 1, b: 0, c: 0 },
    equations: { a: "-0.04*a + 1e4*b*c", b: "0.04*a - 3e7*b*b - 1e4*b*c", c: "3e7*b*b" },
  },
  reference: [0.7158270687194055, 9.185534764557781e-6, 0.28416374574582987],
};
