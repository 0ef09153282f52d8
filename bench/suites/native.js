// Beside code outside JavaScript: SciPy on a stiff problem, and C as the limit for a sweep.

import { ensemble, model, solve } from "gridstep";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { formatTime, race, row, table, verify } from "../harness.js";
import { loosestTolerance } from "../ode/peers.js";
import { problems, robertson, spread } from "../ode/problems.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const works = (program, ...args) => spawnSync(program, args).status === 0;
const PYTHON = "/usr/bin/python3";

table("Robertson to t = 40, each at its loosest tolerance with a relative error under 1e-8", [
  "solver",
  "time",
  "ratio",
  "target",
]);
const kinetics = model(robertson.spec);
const { reference } = robertson;
const stiff = (tol) =>
  solve(kinetics, { span: [0, 40], method: "rodas5p", rtol: tol, atol: tol * 1e-6 });
const relative = (tol) => Object.values(stiff(tol).final).map((value, i) => value / reference[i]);
const tolerance = loosestTolerance(relative, [1, 1, 1], 1e-8);
const { rodas5p } = race({ rodas5p: () => stiff(tolerance) });
row("gridstep, rodas5p", formatTime(rodas5p), "", "");
if (works(PYTHON, "-c", "import scipy")) {
  const times = JSON.parse(
    execFileSync(PYTHON, [here("../ode/robertson.py"), "1e-8", JSON.stringify(reference)]),
  );
  for (const [name, ms] of Object.entries(times)) {
    row(
      `SciPy, ${name}`,
      formatTime(ms),
      `${(ms / rodas5p).toFixed(0)}×`,
      ms > 2 * rodas5p ? "2×" : "2× (missed)",
    );
  }
} else row("SciPy: skipped, since python3-scipy is not installed", "", "", "");

table("The fixed-step sweep in C", ["dtype", "gridstep", "gcc -O3", "gcc -O3 -march=native"]);
const lorenz = model(problems.lorenz.spec);
const p = spread(problems.lorenz.range, 4096);
for (const [dtype, real] of works("gcc", "--version")
  ? [
      ["float64", "double"],
      ["float32", "float"],
    ]
  : []) {
  const sweep = () =>
    ensemble(lorenz, { span: [0, 1], method: "rk4", dt: 1e-3, dtype, params: { p } }).final.x;
  const inC = (...flags) => {
    const folder = mkdtempSync(join(tmpdir(), "gridstep-"));
    execFileSync("gcc", [
      "-O3",
      `-DREAL=${real}`,
      ...flags,
      here("../ode/sweep.c"),
      "-o",
      join(folder, "sweep"),
    ]);
    const [ms, x] = JSON.parse(execFileSync(join(folder, "sweep")));
    rmSync(folder, { recursive: true });
    verify("C", [x], [sweep().at(-1)], real === "float" ? 1e-4 : 1e-11);
    return formatTime(ms);
  };
  row(dtype, formatTime(race({ sweep }).sweep), inC(), inC("-march=native"));
}
