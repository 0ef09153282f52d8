import { build } from "esbuild";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";

const binary = createRequire(import.meta.url)("workerd").default;

/** Bundles a Worker as wrangler does, into `folder`, and returns the module list for a config. */
async function bundle(entry, folder) {
  await build({
    entryPoints: { worker: entry },
    outdir: folder,
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    loader: { ".wasm": "copy" },
    logLevel: "error",
  });
  const wasm = readdirSync(folder).filter((name) => name.endsWith(".wasm"));
  const modules = wasm.map((name) => `(name = "${name}", wasm = embed "${name}")`);
  return ['(name = "worker.js", esModule = embed "worker.js")', ...modules].join(", ");
}

/** `services` maps each Worker's name to its `{ entry, bindings, date }`, with bindings in capnp. */
async function configure(folder, services, sockets = "") {
  const workers = [];
  for (const [name, { entry, bindings = "", date = "2025-06-01" }] of Object.entries(services)) {
    const modules = (await bundle(entry, join(folder, name))).replaceAll(
      'embed "',
      `embed "${name}/`,
    );
    workers.push(
      `(name = "${name}", worker = (compatibilityDate = "${date}", modules = [${modules}], bindings = [${bindings}]))`,
    );
  }
  const path = join(folder, "config.capnp");
  writeFileSync(
    path,
    `using Workerd = import "/workerd/workerd.capnp";
     const config :Workerd.Config = (
       services = [${workers}, (name = "internet", network = (allow = []))], sockets = [${sockets}]);`,
  );
  return path;
}

/** Runs `export default { test() {} }` of `entry` in workerd, and returns what it logged. */
export async function testInWorkerd(entry, folder, date) {
  const config = await configure(folder, { main: { entry, date } });
  const { status, stdout, stderr } = spawnSync(binary, ["test", config], { encoding: "utf8" });
  if (status !== 0) throw new Error(`workerd failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Serves the Worker named "main" on a free loopback port. */
export async function serveInWorkerd(services, folder) {
  const config = await configure(
    folder,
    services,
    '(name = "http", address = "127.0.0.1:0", http = (), service = "main")',
  );
  const server = spawn(binary, ["serve", config, "--control-fd=3"], {
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  const exited = once(server, "exit");
  for await (const line of createInterface({ input: server.stdio[3] })) {
    const { port } = JSON.parse(line);
    if (port)
      return { url: `http://127.0.0.1:${port}`, stop: () => (server.kill("SIGKILL"), exited) };
  }
  throw new Error("workerd ended before it listened");
}
