// On the built package, since threads load files.

import { getEventListeners } from "node:events";
import { afterAll, expect, test } from "vitest";
import { Pool } from "../../bindings/pool/pool.js";
import { serve } from "../../bindings/pool/serve.js";
import { model as sourceModel } from "gridstep";
import { ensemble, model } from "../../dist/index.js";
import { createPool } from "../../dist/pool-node.js";
import { root, run } from "../support/packed.js";
import { ballSpec, lorenzSpec, plantSpec } from "./models.js";

const pool = createPool({ threads: 2 });
afterAll(() => pool.close());

const lorenz = model(lorenzSpec);
const rho = Float64Array.from({ length: 1000 }, (_, i) => 20 + i / 100);
const plain = (result) => ({
  ...result,
  status: Array.from(result.endTime, (_, member) => result.status(member)),
});

test.each([1, 2, 3])("%d threads give the bits of ensemble", async (threads) => {
  const pushed = model({
    ...ballSpec,
    inputs: { wind: { t: [0], values: [0] } },
    equations: { h: "v", v: "wind - g" },
  });
  const e = rho.map((value) => value / 15 - 1.1);
  const calls = [
    [
      pushed,
      {
        span: [0, 3],
        saveAt: 0.5,
        params: { e },
        inputs: { wind: { t: [0, 1], values: [1, 2], interpolate: "linear" } },
      },
    ],
    [
      lorenz,
      {
        span: [0, 1],
        method: "rk4",
        dt: 0.01,
        saveAt: "steps",
        dtype: "float32",
        params: { rho },
        maxSteps: Infinity,
      },
    ],
    [model(plantSpec), { span: [0, 2], params: { gain: rho.slice(0, 90).map((r) => r / 5) } }],
    [model(plantSpec), { span: [0, 2], state: { level: [0, 9] }, params: { gain: [-1, 4] } }],
    [lorenz, { span: [0, 1], atol: { x: 1e-3 } }],
    [lorenz, { span: [0, 1], params: { rho: [] } }],
  ];
  const own = createPool({ threads });
  const results = await Promise.all(calls.map((call) => own.ensemble(...call)));
  await own.close();
  expect(results[0].failures.length).toBeGreaterThan(0);
  results.forEach((result, i) => expect(plain(result)).toEqual(plain(ensemble(...calls[i]))));
});

test("progress rises to the number of members", async () => {
  const reports = [];
  const { signal } = new AbortController();
  await pool.ensemble(lorenz, {
    span: [0, 1],
    params: { rho },
    signal,
    onProgress: (...report) => reports.push(report),
  });
  expect(reports.length).toBeGreaterThan(2);
  expect(reports).toEqual(reports.toSorted((a, b) => a[0] - b[0]));
  expect([reports.at(-1), getEventListeners(signal, "abort")]).toEqual([[1000, 1000], []]);
});

const endless = { span: [0, 1e12], maxSteps: Infinity, params: { rho } };

test("a call can be cancelled in the middle of a share, and the pool goes on", async () => {
  const cancelled = pool.ensemble(lorenz, { ...endless, signal: AbortSignal.timeout(200) });
  const queued = pool.ensemble(lorenz, { span: [0, 1] });
  await expect(cancelled).rejects.toMatchObject({ name: "TimeoutError" });
  expect((await queued).status(0)).toBe("done");
  await expect(pool.ensemble(lorenz, { ...endless, signal: AbortSignal.abort("no") })).rejects.toBe(
    "no",
  );
});

test("maxWork, a bad option, a throwing listener and closing each reject the call", async () => {
  await expect(pool.ensemble(lorenz, { ...endless, maxWork: 1e6 })).rejects.toMatchObject({
    reason: "max-work",
  });
  await expect(pool.ensemble(lorenz, { span: [0, 1], rtoll: 1 })).rejects.toThrow(
    'did you mean "rtol"?',
  );
  await expect(pool.ensemble(lorenz, { span: [0, 1], singal: 1 })).rejects.toThrow('"signal"?');
  await expect(pool.ensemble(lorenz, { span: [0, 1], onProgress: () => null.x })).rejects.toThrow(
    TypeError,
  );
  const own = createPool();
  const call = expect(own.ensemble(lorenz, endless)).rejects.toThrow("the pool was closed");
  await own.close();
  await call;
  await expect(own.ensemble(lorenz, endless)).rejects.toThrow("the pool is closed");
});

/** A pool whose one thread at a time runs here, and dies on the requests that `dies` picks. */
function mortalPool(dies) {
  let requests = 0;
  const spawn = (onReply, onDeath) => ({
    post: (request) =>
      setImmediate(() =>
        dies(requests++) ? onDeath("out of memory") : onReply(serve(request)[0]),
      ),
    setBusy() {},
    terminate() {},
  });
  return new Pool({}, { cores: 1, spawn });
}

test("the share of a thread that dies is run again, once", async () => {
  const call = [sourceModel(lorenzSpec), { span: [0, 1], params: { rho } }];
  expect((await mortalPool((n) => n % 3 === 1).ensemble(...call)).final).toEqual(
    ensemble(lorenz, call[1]).final,
  );
  await expect(mortalPool((n) => n > 2).ensemble(...call)).rejects.toThrow(
    "two threads died on the same share: out of memory",
  );
});

test("an idle pool lets Node exit", () => {
  const script = `import { model } from "gridstep"; import { createPool } from "gridstep/pool";
    console.log((await createPool().ensemble(model(${JSON.stringify(lorenzSpec)}), { span: [0, 1] })).members);`;
  expect(run(process.execPath, ["--input-type=module", "-e", script], root)).toBe("1\n");
});
