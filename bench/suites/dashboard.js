// The longest task on the main thread of examples/dashboard, from Chromium's own trace.

import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatTime, row, table } from "../harness.js";

const RUNS = 5;
const here = (path) => new URL(path, import.meta.url);
table(`The dashboard's longest task, in ${RUNS} new tabs`, [
  "while",
  "on the processor: median, worst",
  "on the clock: median, worst",
  "target",
]);
if (!existsSync(here("../../tests/hosts/node_modules"))) {
  row("skipped, since npm run test:hosts has not installed its packages", "", "", "");
  process.exit();
}
const { installExample, openPage } = await import("../../tests/hosts/support.js");

let T = 20;
const log = Array.from({ length: 100_000 }, (_, k) => {
  const heater = +(k % 565 < 282);
  T += (15 + 10 * heater - T) / 90;
  return `${60 * k},${(T + 0.05 * Math.sin(k * k)).toFixed(2)},${heater}`;
});
const folder = mkdtempSync(join(tmpdir(), "gridstep-"));
const file = join(folder, "log.csv");
writeFileSync(file, `t,T,heater\n${log.join("\n")}`);
const shows = (page, id, text) => page.locator(id, { hasText: text }).waitFor();

const actions = {
  async "it loads"(page, url) {
    await page.goto(url);
    // Looking at the page would add a task of the driver's own.
    await page.waitForTimeout(2500);
  },
  async "a slider moves"(page) {
    const before = await page.textContent("#ahead");
    await page.focus("#settings [name=setpoint]");
    for (let k = 0; k < 30; k++) await page.keyboard.press("ArrowRight");
    await page.locator("#ahead", { hasNotText: before }).waitFor();
  },
  async "a log of 100,000 rows is dropped in"(page) {
    await page.setInputFiles("#file", file);
    await shows(page, "#fit-timing", "3000 readings");
  },
};

async function longestTask(browser, page, act) {
  await browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline"] });
  await act();
  await page.waitForTimeout(300);
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  await shows(page, "#timing", "members");
  const threadOf = ({ pid, tid }) => `${pid} ${tid}`;
  const mains = traceEvents.filter(({ args }) => args?.name === "CrRendererMain").map(threadOf);
  const tasks = traceEvents.filter(
    (each) => each.name === "RunTask" && mains.includes(threadOf(each)),
  );
  if (!tasks.length) throw new Error("the trace has no tasks");
  return ["tdur", "dur"].map((key) => Math.max(...tasks.map((task) => task[key] ?? 0)) / 1000);
}

const { page: first, close } = await openPage(installExample("dashboard", folder));
try {
  const [browser, url] = [first.context().browser(), first.url()];
  await first.close();
  const times = Object.keys(actions).map(() => []);
  for (let run = 0; run < RUNS; run++) {
    const page = await browser.newPage();
    // Until the tab's process has started, it competes for the cores.
    await page.waitForTimeout(1000);
    for (const [k, act] of Object.values(actions).entries())
      times[k].push(await longestTask(browser, page, () => act(page, url)));
    await page.close();
  }
  Object.keys(actions).forEach((name, k) => {
    const [own, clock] = [0, 1].map((which) => {
      const sorted = times[k].map((pair) => pair[which]).sort((a, b) => a - b);
      return [sorted[RUNS >> 1], sorted.at(-1)];
    });
    const cells = [own, clock].map((pair) => pair.map(formatTime).join(", "));
    row(name, ...cells, clock[1] < 50 ? "50 ms" : "50 ms (missed)");
  });
} finally {
  await close();
  rmSync(folder, { recursive: true });
}
