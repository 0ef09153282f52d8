import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Aedes } from "aedes";
import { readSeries } from "gridstep/data";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createWebSocketStream, WebSocketServer } from "ws";
import { defaultEquations } from "../../examples/dashboard/src/equations.js";
import { Lesson } from "../../examples/dashboard/src/learn.js";
import { scratchFolder } from "../support/packed.js";
import { describeReference, referenceBytes, referencePath } from "../support/reference.js";
import { installExample, openPage } from "./support.js";

const folder = scratchFolder();
let page, problems, close;
beforeAll(
  async () =>
    void ({ page, problems, close } = await openPage(installExample("dashboard", folder))),
);
afterAll(() => close?.());

const poll = (read) => expect.poll(read, { timeout: 40_000 });
const text = (selector) => poll(() => page.textContent(selector));
const numbers = async (selector) =>
  ((await page.textContent(selector)).match(/-?[\d.]+/g) ?? []).map(Number);
const number = (selector) => poll(async () => (await numbers(selector))[0]);
const param = (name) => `#params [data-name=${name}] dd`;
const slide = (name, value) =>
  page.$eval(
    `#settings [name=${name}]`,
    (input, value) => {
      input.value = value;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    },
    value,
  );
const choose = (name, content) =>
  page.setInputFiles("#file", { name, mimeType: "text/csv", buffer: Buffer.from(content) });

/** SCREENSHOTS=folder keeps the pictures; docs/dashboard.png is the wide one of the simulation. */
async function fitsEveryScreen(name) {
  for (const [suffix, width] of [
    ["-phone", 375],
    ["", 1200],
  ]) {
    await page.setViewportSize({ width, height: 790 });
    await poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    await page.screenshot({
      path: `${process.env.SCREENSHOTS ?? folder}/${name}${suffix}.png`,
      fullPage: true,
    });
  }
}

/** The closed form for tau = 50, lag = 10, gain = 3 and base = 15, heated by 2 from t = 20. */
const heated = (t) =>
  15 + (t < 20 ? 0 : 6 - 7.5 * Math.exp((20 - t) / 50) + 1.5 * Math.exp((20 - t) / 10));
const reading = (t) => [t, heated(t) + 0.01 * Math.sin(t * t), t < 20 ? 0 : 2];
const times = (from, count) => Array.from({ length: count }, (_, k) => from + 2 * k);
const csv = (header) => [header, ...times(0, 60).map(reading)].join("\n");

test("it starts on a simulated log, says so, and finds the simulation's constants", async () => {
  await text("#timing").toContain("500 members");
  await text("#source").toContain("Simulated");
  expect(Math.abs((await numbers(param("tau")))[0] / 8 - 1)).toBeLessThan(0.2);
  expect(Math.abs((await numbers(param("gain")))[0] / 4 - 1)).toBeLessThan(0.2);
  const [low, high] = await numbers("#band");
  expect(high - low).toBeGreaterThan(1);
  await fitsEveryScreen("dashboard");
  expect(problems).toEqual([]);
});

test("the page's own scripts have no numerics, and nothing needs unsafe-eval", async () => {
  const assets = join(folder, "dist/assets");
  const withWasm = readdirSync(assets).filter((name) =>
    readFileSync(join(assets, name), "utf8").includes("WebAssembly"),
  );
  const loaded = await page.$$eval("script[src], link[rel=modulepreload]", (tags) =>
    tags.map((tag) => (tag.src ?? tag.href).split("/").at(-1)),
  );
  expect([withWasm.length > 0, loaded.length]).toEqual([true, 2]);
  expect(withWasm.filter((name) => loaded.includes(name))).toEqual([]);
  expect(page.workers()).toHaveLength(1);
  const { headers } = await fetch(page.workers()[0].url());
  expect(headers.get("content-security-policy")).toContain("script-src 'self' 'wasm-unsafe-eval';");
});

test("pointing at the chart shows the values there", async () => {
  await page.hover("#plot .u-over", { position: { x: 100, y: 50 } });
  await text("#readout").toMatch(
    /^2025-01-13 .* measured [\d.]+ · fitted [\d.]+ · tracked [\d.]+$/,
  );
  await page.hover("#plot .u-over", { position: { x: 620, y: 50 } });
  await text("#readout").toMatch(/forecast [\d.]+ · low [\d.]+ · high [\d.]+$/);
});

test("the forecast reaches a set point on either side of the present temperature", async () => {
  const [now] = await numbers("#now");
  for (const setpoint of [now - 3, now + 7]) {
    await slide("setpoint", setpoint);
    await poll(async () => Math.abs((await numbers("#ahead"))[0] - setpoint)).toBeLessThan(0.5);
  }
  await slide("heater", 1);
  await number("#ahead").toBeLessThan(now - 3);
});

test("an error in an equation shows at its column, as text, and goes when it is mended", async () => {
  const good = await page.inputValue("[name=T]");
  await page.fill("[name=T]", "base <img src=x>");
  await text("#equations-problem").toContain(
    'base <img src=x>\n      ^\nequations.T: unknown name "img" at column 7',
  );
  await page.fill("[name=T]", "T^2");
  await page.waitForSelector("#fit-problem");
  await text("#ahead").toBe("–");
  await page.fill("[name=T]", good);
  await page.waitForSelector("#fit-problem", { state: "hidden" });
  expect(await page.locator("img, #equations-problem:visible").count()).toBe(0);
});

test("live readings replace the simulation, and are fitted, tracked and checked", async () => {
  const broker = await Aedes.createBroker();
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (socket, request) =>
    broker.handle(createWebSocketStream(socket), request),
  );
  onTestFinished(() => broker.close(() => server.close()));
  await once(server, "listening");
  const publish = (payload) =>
    new Promise((done) => broker.publish({ topic: "heating/hall", payload }, done));
  const publishAt = async (list) => {
    for (const [t, room, heater] of list.map(reading))
      await publish(JSON.stringify({ t, room, heater }));
  };

  await page.fill("[name=url]", `mqtt://127.0.0.1:${server.address().port}`);
  await page.click("#connect");
  await text("#feed-problem").toContain("ws:// or wss://");
  await page.fill("[name=url]", `ws://127.0.0.1:${server.address().port}`);
  await page.click("#connect");
  await text("#status").toBe("Connected · 0 taken");
  await publishAt(times(0, 5));
  await text("#source").toBe("Live readings");
  await text("#fit-problem").toContain("there are 5 so far");
  await publishAt(times(10, 55));
  await text("#clock").toBe("t = 118");
  await number("#now").toBeCloseTo(heated(118), 1);
  await number(param("gain")).toBeCloseTo(3, 0);

  // They continue a file, through the filter alone.
  await choose("hall.csv", csv("time,room,heater"));
  await text("#source").toBe("hall.csv");
  await text("#fit-timing").toContain("60 readings");
  for (const bad of ["<img src=x>", "[1]", '{"t":3,"room":9}', '{"room":9}', '{"t":130}'])
    await publish(bad);
  await publishAt(times(120, 10));
  await text("#status").toBe("Connected · 70 taken · 5 left out, the last: it has no readings");
  await text("#clock").toBe("t = 138");
  await number("#now").toBeCloseTo(heated(138), 1);
  await text("#fit-timing").toContain("60 readings");
  await page.click("#connect");
  await poll(() => broker.connectedClients).toBe(0);
});

test("a dropped file is fitted and forecast as the closed form says, and stays text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const dataTransfer = await page.evaluateHandle(
    ([content, name]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], name));
      return transfer;
    },
    [`${csv(`time,room ${markup},heater`)}\n120,${markup},2`, markup],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await text("#source").toBe(markup);
  await text("#log-notes").toContain(markup);
  await text("#clock").toBe("t = 118");
  for (const [name, truth] of Object.entries({ tau: 50, lag: 10, gain: 3, base: 15 })) {
    const [value, error] = await numbers(param(name));
    expect(Math.abs(value - truth)).toBeLessThan(4 * error);
    expect(error).toBeLessThan(0.03 * truth);
  }
  await number("#ahead").toBeCloseTo(heated((118 * 4) / 3), 1);
  expect(await page.locator("img").count()).toBe(0);
});

test("a bad file gets the reader's message, and the option that it names mends it", async () => {
  await choose("book.xlsx", "PK\x03\x04\0\0\0\0");
  await text("#file-problem").toMatch(/readSeries: .*(workbook|archive)/i);
  await text("#clock").toBe("t = 118");
  const rows = times(0, 30).map(
    (t) => `01/02/2024 10:${String(t).padStart(2, 0)},${reading(t)[1]}`,
  );
  await choose("dates.csv", ["time,room", ...rows].join("\n"));
  await text("#file-problem").toContain("dateOrder");
  await page.click("summary");
  await page.selectOption("[name=dateOrder]", "dmy");
  await text("#clock").toBe("2024-02-01 10:58:00 UTC");
  await page.selectOption("[name=dateOrder]", "");
  await page.click("summary");
  expect(problems).toEqual([]);
});

describeReference("a laboratory's log of two heaters", () => {
  test("is fitted for either sensor", async () => {
    await page.setInputFiles("#file", referencePath("logs/tclab-two-heaters.csv"));
    await text("#fit-timing").toContain("201 readings");
    expect(await page.$$eval("#columns select", (all) => all.map((x) => x.value))).toEqual([
      "Temperature 1",
      "Heater 1",
      "Heater 2",
    ]);
    await fitsEveryScreen("tclab");
    // SciPy's least_squares, on the closed form between readings, gives 183.38, 19.188 and 0.2065.
    await number(param("tau")).toBeCloseTo(183.38, 0);
    await number(param("lag")).toBeCloseTo(19.188, 1);
    await text("#rms").toBe("0.21");
    const ratio = async () =>
      Math.abs((await numbers(param("gain")))[0] / (await numbers(param("coupling")))[0]);
    // Each sensor feels its own heater more than the other.
    await poll(ratio).toBeGreaterThan(2);
    await page.selectOption("[name=temperature]", "Temperature 2");
    await poll(ratio).toBeLessThan(1);
    expect(problems).toEqual([]);
  });

  test("lies in the 90 % band of forecasts that have not seen it", () => {
    const { series } = readSeries(referenceBytes("logs/tclab-two-heaters.csv"));
    const { t, values } = series["Temperature 1"];
    const inside = [100, 120, 140, 160].flatMap((known) => {
      const lesson = new Lesson(defaultEquations, {
        temperature: { t: t.slice(0, known), values: values.slice(0, known) },
        heater: series["Heater 1"],
        other: series["Heater 2"],
      });
      const saveAt = t.slice(known, known + 40);
      const [low, , high] = lesson.filter.forecast({ until: saveAt.at(-1), saveAt, members: 300 })
        .series.T;
      lesson.dispose();
      return Array.from(
        low,
        (bottom, k) => bottom < values[known + k] && values[known + k] < high[k],
      );
    });
    const share = inside.filter(Boolean).length / inside.length;
    expect(share).toBeGreaterThan(0.8);
    expect(share).toBeLessThan(0.98);
  });
});
