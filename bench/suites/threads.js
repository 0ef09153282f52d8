import { ensemble, model } from "gridstep";
import { createPool } from "gridstep/pool";
import { checkOnly, formatTime, row, table, verify } from "../harness.js";
import { problems, spread } from "../ode/problems.js";

const lorenz = model(problems.lorenz.spec);
const options = {
  span: [0, 50],
  params: { p: spread(problems.lorenz.range, checkOnly ? 500 : 50_000) },
};
const expected = ensemble(lorenz, options).final.x;
const pools = [1, 2].map((threads) => createPool({ threads }));
const best = [Infinity, Infinity];
for (let round = 0; round < 6; round++) {
  for (const [i, pool] of pools.entries()) {
    const start = performance.now();
    const { final } = await pool.ensemble(lorenz, options);
    best[i] = Math.min(best[i], performance.now() - start);
    verify("pool", final.x, expected, 0);
  }
}
const ratio = best[0] / best[1];
table("Threads, best of 6", ["work", "one thread", "two threads", "ratio", "target"]);
row(
  "Lorenz, 50,000 members to t = 50, default method",
  ...best.map(formatTime),
  `${ratio.toFixed(2)}×`,
  ratio < 1.7 ? "1.7× (missed)" : "1.7×",
);
