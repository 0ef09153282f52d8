// Lorenz from (1, 1, 1), beside the JavaScript solvers. Whole public calls on one thread.

import { configure, ensemble, model, solve } from "gridstep";
import { compare, table, verify } from "../harness.js";
import { adaptivePeers, loosestTolerance, peerSweep, withRk4 } from "../ode/peers.js";
import { problems, spread } from "../ode/problems.js";

const { lorenz } = problems;
const compiled = model(lorenz.spec);
configure({ codegen: false });
const interpreted = model(lorenz.spec);

const reference = withRk4(lorenz, 28, 1e-5, 500_000);
const peers = Object.entries(adaptivePeers).map(([name, peer]) => {
  const tolerance = loosestTolerance((tol) => peer(lorenz, 28, 5, tol), reference, 1e-6);
  return [name, tolerance];
});
const peersOn = (values) =>
  Object.fromEntries(peers.map(([name, tol]) => [name, peerSweep(name, "lorenz", values, 5, tol)]));
const settingsFor = (method, tol) => ({
  span: [0, 5],
  saveAt: "end",
  method,
  rtol: tol,
  atol: tol,
});

const rhs = lorenz.rhs(28);
const callback = (t, y, dy) => rhs(dy, y, t);
function raceCallback(method, remark = "") {
  const finalAt = (tol) => solve(callback, { ...settingsFor(method, tol), state: [1, 1, 1] }).final;
  const tolerance = loosestTolerance(finalAt, reference, 1e-6);
  compare(`a JS callback, ${method}${remark}`, () => finalAt(tolerance), peersOn([28]), 1);
}

// First, since the sweeps grow memory, which slows a callback's typed arrays; see isolated.js.
table("Callbacks, at the tolerances of the adaptive table");
for (const method of ["tsit5", "vern7"]) raceCallback(method);

table("Fixed steps: rk4, dt 0.001");
const rho = spread(lorenz.range, 4096);
const looped = peerSweep("ode-rk4", "lorenz", rho, 1e-3, 1000);
for (const [label, subject, dtype, target] of [
  ["float64", compiled, "float64", 10],
  ["float32", compiled, "float32", 20],
  ["float64, interpreted", interpreted, "float64", 5],
]) {
  const sweep = () =>
    ensemble(subject, { span: [0, 1], method: "rk4", dt: 1e-3, dtype, params: { p: rho } }).final.x;
  verify(label, sweep(), looped(), dtype === "float32" ? 1e-4 : 1e-11);
  compare(`4,096 members × 1,000 steps, ${label}`, sweep, { "ode-rk4": looped }, target);
}

const long = (end) =>
  solve(compiled, { span: [0, end], method: "rk4", dt: 1e-4, saveAt: "end" }).final.x;
verify("one trajectory", [long(10)], [withRk4(lorenz, 28, 1e-4, 100_000)[0]], 1e-8);
compare(
  "one trajectory, 100,000 steps",
  () => long(10),
  { "ode-rk4": peerSweep("ode-rk4", "lorenz", [28], 1e-4, 100_000) },
  2,
);

table("Adaptive steps to t = 5, each solver at its loosest tolerance with an error under 1e-6");
const members = spread(lorenz.range, 1024);
const expected = members.map((p) => withRk4(lorenz, p, 2e-4, 25_000)[0]);
for (const method of ["tsit5", "vern7"]) {
  const finalAt = (tol) => Object.values(solve(compiled, settingsFor(method, tol)).final);
  const options = settingsFor(method, loosestTolerance(finalAt, reference, 1e-6));
  const sweepOptions = { ...options, params: { p: members } };
  verify(method, ensemble(compiled, sweepOptions).final.x, expected, 1e-5);
  compare(
    `1,024 members, ${method}`,
    () => ensemble(compiled, sweepOptions),
    peersOn(members),
    method === "vern7" ? 20 : 15,
  );
  compare(
    `one solve, ${method}`,
    () => solve(compiled, options),
    peersOn([28]),
    method === "vern7" ? 4 : 1.5,
  );
}

raceCallback("vern7", ", after memory has grown");
