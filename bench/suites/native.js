// Beside code outside JavaScript: Boost odeint, SUNDIALS CVODE, SciPy, and C as the limit for a sweep.

import { ensemble, model, solve } from "gridstep";
import { checkOnly, compare, formatTime, race, row, table, verify } from "../harness.js";
import { loosestTolerance, withRk4 } from "../ode/peers.js";
import { problems, robertson, spread } from "../ode/problems.js";
import { compiled, timed, withScipy } from "../programs.js";

const skip = (work, name) => row(work, "", `skipped, since ${name} is not installed`, "", "", "");

/** `peer(tolerance, repeats)` as a contender, at its loosest tolerance whose `measure` is within the bound. */
function atLoosest(peer, measure, expected, bound) {
  const tolerance = loosestTolerance((tol) => measure(peer(tol, 1)[1]), expected, bound);
  return timed((repeats) => peer(tolerance, repeats), 30);
}

table("Lorenz to t = 5, each at its loosest tolerance with an error under 1e-6");
const lorenz = model(problems.lorenz.spec);
const odeint = compiled("ode/odeint.cpp", "-DNDEBUG");
if (odeint) {
  const reference = withRk4(problems.lorenz, 28, 1e-5, 500_000);
  const peers = Object.fromEntries(
    ["fehlberg78", "dopri5", "cash_karp54", "bulirsch_stoer"].map((name) => [
      `odeint's ${name}`,
      atLoosest((...args) => odeint(name, ...args), Array.from, reference, 1e-6),
    ]),
  );
  for (const [work, options, target] of [
    ["vern7, keeping the end", { method: "vern7", saveAt: "end" }, 1.1],
    ["default options, which keep every step", {}, 0.7],
  ]) {
    const at = (tol) => ({ span: [0, 5], ...options, rtol: tol, atol: tol });
    const finalAt = (tol) => Object.values(solve(lorenz, at(tol)).final);
    const chosen = at(loosestTolerance(finalAt, reference, 1e-6));
    compare(work, () => solve(lorenz, chosen), peers, target);
  }
} else skip("Boost odeint", "libboost-dev");

table("Robertson to t = 40, each at its loosest tolerance with a relative error under 1e-8");
const kinetics = model(robertson.spec);
const relative = (final) => final.map((value, i) => value / robertson.reference[i]);
const ours = Object.entries({ "no method named": undefined, rodas5p: "rodas5p" }).map(
  ([work, method]) => {
    const at = (tol) => ({ span: [0, 40], method, rtol: tol, atol: tol * 1e-6 });
    const finalAt = (tol) => relative(Object.values(solve(kinetics, at(tol)).final));
    const chosen = at(loosestTolerance(finalAt, [1, 1, 1], 1e-8));
    return [work, () => solve(kinetics, chosen), method ? undefined : 4];
  },
);
const cvode = compiled("ode/robertson.c", "-lsundials_cvode", "-lm");
if (cvode) {
  const peers = { "CVODE, in C": atLoosest(cvode, relative, [1, 1, 1], 1e-8) };
  for (const [work, run, target] of ours) compare(work, run, peers, target);
} else skip("CVODE", "libsundials-dev");
const scipy = withScipy("ode/robertson.py");
if (!scipy) skip("SciPy", "python3-scipy");
else if (!checkOnly) {
  const times = Object.entries(scipy("1e-8", JSON.stringify(robertson.reference)));
  const peers = times.map(([name, ms]) => [`SciPy's ${name}`, timed(() => [ms])]);
  compare(ours[0][0], ours[0][1], Object.fromEntries(peers), 2);
}

table("The fixed-step sweep in C", ["dtype", "gridstep", "gcc -O3", "gcc -O3 -march=native"]);
const p = spread(problems.lorenz.range, 4096);
for (const [dtype, real] of Object.entries({ float64: "double", float32: "float" })) {
  const sweep = () =>
    ensemble(lorenz, { span: [0, 1], method: "rk4", dt: 1e-3, dtype, params: { p } }).final.x;
  const inC = (...flags) => {
    const program = compiled("ode/sweep.c", `-DREAL=${real}`, ...flags);
    if (!program) return "skipped, since gcc is not installed";
    const [ms, x] = program();
    verify("C", [x], [sweep().at(-1)], real === "float" ? 1e-4 : 1e-11);
    return formatTime(ms);
  };
  row(dtype, formatTime(race({ sweep }).sweep), inC(), inC("-march=native"));
}
