// Time and memory at ten times the size. Each size runs in a new process, whose WebAssembly memory
// therefore shows the peak.

import * as g from "gridstep";
import { execFileSync } from "node:child_process";
import { laplacian } from "../ode/plate.js";
import { formatTime, race, row, table, verify } from "../harness.js";

const decay = () => g.model({ state: { y: 1 }, params: { k: 1 }, equations: { y: "-k*y" } });
const span = [0, 1];
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const E = Math.exp(-1);

/** Each has its usual size, and makes a function that returns 1/e at any size. */
const cases = {
  members: [
    1e4,
    (n, subject = decay(), k = new Float64Array(n).fill(1)) =>
      () =>
        g.ensemble(subject, { span, params: { k } }).final.y[n - 1],
  ],
  steps: [
    1e5,
    (n, subject = decay()) =>
      () =>
        g.solve(subject, { span, method: "rk4", dt: 1 / n, saveAt: "end" }).final.y,
  ],
  samples: [
    1e5,
    (n, subject = decay()) =>
      () =>
        g.solve(subject, { span, saveAt: 1 / n }).series.y[n],
  ],
  "input samples": [
    1e5,
    (n) => {
      const t = new Float64Array(n).map((_, i) => i / n);
      const subject = g.model({
        state: { y: 1 },
        inputs: { k: { t, values: t.map((_, i) => 2 * (i % 2)) } },
        equations: { y: "-k*y" },
      });
      return () => g.solve(subject, { span, saveAt: "end" }).final.y;
    },
  ],
  "states (model and solve)": [
    300,
    (n) => {
      const named = (entry) => Object.fromEntries(list(n, (i) => [`y${i}`, entry(i)]));
      const spec = { state: named(() => 1), equations: named((i) => `y${(i + 1) % n} - 2*y${i}`) };
      return () => g.solve(g.model(spec), { span }).final.y0;
    },
  ],
  "terms (model and solve)": [
    1000,
    (n) => {
      const y = list(n, (i) => `-${(2 * i + 1) / n ** 2}*y`).join(" ");
      return () => g.solve(g.model({ state: { y: 1 }, equations: { y } }), { span }).final.y;
    },
  ],
  "entries (sparse and multiply)": [
    1e5,
    (n) => {
      const side = Math.round(Math.sqrt(n / 5));
      const triplets = g.scope(() => laplacian(side).toTriplets());
      const x = new Float64Array(side * side).fill(-E / 2 / (side + 1) ** 2);
      return () => g.scope(() => g.sparse(triplets).multiply(x).first());
    },
  ],
  "elements (exp and mean)": [
    1e6,
    (n, x = g.full([n], -1)) =>
      () =>
        g.scope(() => g.mean(g.exp(x))),
  ],
};

const [name, size] = process.argv.slice(2).filter((word) => !word.startsWith("--"));
if (name) {
  const run = cases[name][1](Number(size));
  verify(name, [run()], [E], 1e-6);
  console.log(JSON.stringify([race({ run }).run, g.memoryUsage().heapBytes]));
} else {
  table("Ten times the size", ["what", "n", "time", "at 10 n", "ratio", "wasm memory", "at 10 n"]);
  for (const [what, [n]] of Object.entries(cases)) {
    const [small, large] = [n, 10 * n].map((count) =>
      JSON.parse(execFileSync(process.execPath, [...process.argv.slice(1), what, count])),
    );
    const megabytes = ([, bytes]) => `${(bytes / 1e6).toFixed(1)} MB`;
    row(
      what,
      n.toLocaleString("en"),
      formatTime(small[0]),
      formatTime(large[0]),
      `${(large[0] / small[0]).toFixed(1)}${large[0] > 11 * small[0] ? " (over 11)" : ""}`,
      megabytes(small),
      megabytes(large),
    );
  }
}
