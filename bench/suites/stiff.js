// Large stiff systems to t = 10, beside CVODE and SciPy. Each solver runs at its loosest tolerance
// that meets one bound on the error. Making the model, and its analysis, are not timed.

import { model, solve } from "gridstep";
import { checkOnly, formatTime, race, row, table, verify } from "../harness.js";
import { loosestTolerance } from "../ode/peers.js";
import { compiled, withScipy } from "../programs.js";

const [CELLS, SIDE] = [500, 32];
const BOUND = 1e-5;

/** The Brusselator's terms at the element `at`. `spread(name, edge)` is the diffusion of one substance. */
const brusselator = (at, b, spread) => ({
  define: { [`made${at}`]: `u${at}^2*v${at}` },
  equations: {
    u: `1 + made${at} - ${b + 1}*u${at} + ${spread("u", 1)}`,
    v: `${b}*u${at} - made${at} + ${spread("v", 3)}`,
  },
});

const line = model({
  indices: { i: CELLS },
  state: { "u[i]": "1 + sin(2*pi*(i + 1)/(size(i) + 1))", "v[i]": 3 },
  ...brusselator(
    "[i]",
    3,
    (w, edge) =>
      `(size(i) + 1)^2/50*((i > 0 ? ${w}[i - 1] : ${edge}) + (i < size(i) - 1 ? ${w}[i + 1] : ${edge}) - 2*${w}[i])`,
  ),
});

const around = (index, by) => `(${index} + ${SIDE + by}) % ${SIDE}`;
const bump = (index) => `${index}/${SIDE}*(1 - ${index}/${SIDE})^1.5`;
const torus = model({
  indices: { y: SIDE, x: SIDE },
  state: { "u[y, x]": `22*${bump("y")}`, "v[y, x]": `27*${bump("x")}` },
  ...brusselator("[y, x]", 3.4, (w) => {
    const neighbours = [1, -1].flatMap((by) => [
      `${w}[y, ${around("x", by)}]`,
      `${w}[${around("y", by)}, x]`,
    ]);
    return `${0.1 * SIDE ** 2}*(${neighbours.join(" + ")} - 4*${w}[y, x])`;
  }),
});

const flatten = (final) =>
  Object.values(final).flatMap((value) => (typeof value === "number" ? value : [...value]));

/** `peer(tolerance, repeats)` gives its least time and its final states. */
function compareStiff(work, subject, name, peer, repeats, target) {
  if (!peer) return row(work, "", "", `skipped: ${name} is not installed`, "", "");
  const solveAt = (method, tolerance) =>
    solve(subject, { span: [0, 10], saveAt: "end", method, rtol: tolerance, atol: tolerance });
  const reference = flatten(solveAt("rodas5p", 1e-10).final);
  verify(name, peer(1e-10, 1)[1], reference, BOUND / 10);
  if (checkOnly) return row(work, "", "", `agrees with ${name}`, "", "");
  const loosest = (finalAt) => loosestTolerance(finalAt, reference, BOUND);
  const [theirs] = peer(
    loosest((tolerance) => peer(tolerance, 1)[1]),
    repeats,
  );
  for (const method of ["rodas5p", "auto"]) {
    const tolerance = loosest((each) => flatten(solveAt(method, each).final));
    const { ours } = race({ ours: () => solveAt(method, tolerance) });
    const ratio = theirs / ours;
    const verdict = `${target}×${ratio < target ? " (missed)" : ""}`;
    row(
      work,
      method,
      formatTime(ours),
      `${name} ${formatTime(theirs)}`,
      `${ratio.toFixed(2)}×`,
      verdict,
    );
  }
}

const ofSize = (peer, size) => peer && ((...args) => peer(size, ...args));

table(`The Brusselator, with no state off by ${BOUND}`, [
  "work",
  "method",
  "gridstep",
  "peer",
  "ratio",
  "target",
]);
const cvode = ofSize(compiled("ode/brusselator.c", "-lsundials_cvode", "-lm"), CELLS);
compareStiff("a line, 1,000 states", line, "SUNDIALS CVODE", cvode, 100, 1.5);
const scipy = ofSize(withScipy("ode/brusselator.py"), SIDE);
compareStiff("a torus, 32 × 32 × 2", torus, "SciPy's BDF", scipy, 3, 2);
