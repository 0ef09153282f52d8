// How long a hostile model holds a Worker's request: interpreted, and under its limits.

import { configure, GridstepError, model, solve } from "gridstep";
import { hostile, MAX_WORK } from "../../tests/ode/hostile.js";
import { formatTime, row, table } from "../harness.js";

configure({ codegen: false, maxBytes: 96 * 2 ** 20 });
const results = Object.entries(hostile).map(([name, [spec, options]]) => {
  const start = performance.now();
  try {
    solve(model(spec), { span: [0, 1], maxWork: MAX_WORK, ...options });
  } catch (error) {
    if (!(error instanceof GridstepError)) throw error;
    return [performance.now() - start, name, error.reason ?? error.name];
  }
  throw new Error(`${name} was solved`);
});
table(`The slowest of ${results.length} hostile models`, ["model", "time", "outcome", "target"]);
for (const [ms, name, outcome] of results.sort(([a], [b]) => b - a).slice(0, 8))
  row(name, formatTime(ms), outcome, ms < 1000 ? "1 s" : "1 s (missed)");
