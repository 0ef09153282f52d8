import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { model, stepper } from "gridstep";
import { build, gridstep } from "gridstep/build";
import { rollup } from "rollup";
import { beforeAll, describe, expect, test } from "vitest";
import { ballSpec, lorenzSpec, pendulumSpec, plantSpec, regrowingSpec } from "../ode/models.js";
import { project, thrown } from "./support.js";

const { folder, path, write, tsc } = project();

async function built(name, spec, options) {
  const input = write(`${name}.json`, JSON.stringify(spec));
  const files = await build(input, { out: folder, tiny: true, ...options });
  return { files, module: await import(pathToFileURL(files.js)) };
}

/** Both steppers go through the same frames and changes, and must agree to the bit. */
function expectSameBits(tiny, core, changes) {
  const [name] = Object.keys(core.state);
  for (let frame = 0; frame < 40; frame++) {
    for (const s of [tiny, core]) {
      if (frame === 10) s.set(changes);
      if (frame === 20 && typeof s.state[name] === "number") s.state[name] *= -0.5;
      else if (frame === 20) s.state[name][1] = 0.25;
      if (frame === 30) s.set({ t: 0.7, dt: 0.002 });
    }
    expect([tiny.advanceBy(0.05), tiny.t, tiny.state]).toEqual([
      core.advanceBy(0.05),
      core.t,
      core.state,
    ]);
  }
}

const chain = {
  indices: { i: 70 },
  state: { "x[i]": "1 + i/100", "v[i]": 0 },
  params: { "k[i]": 30 },
  define: { height: "sum(x[i], i)", "speed[i]": "abs(v[i])" },
  equations: { "x[i]": "v[i]", "v[i]": "k[i]*(x[(i + 1) % size(i)] - x[i]) - 9.81" },
  events: [{ when: "x[i] < 0", set: { "v[i]": "-0.9*v[i]" } }],
  outputs: ["height", "speed"],
};
// No event watches `age`, so the fused step leaves out its interpolant.
const stopping = {
  ...ballSpec,
  state: { ...ballSpec.state, age: 0 },
  equations: { ...ballSpec.equations, age: "1 + h - age" },
  events: [...ballSpec.events, { when: "v > 3", stop: true }],
};

test.each([
  ["pendulum", pendulumSpec, { method: "rk4", dtype: "float32" }, { dt: 0.003 }, { drive: 1 }],
  ["ball", stopping, { tick: true }, { rtol: 1e-8 }, { e: 0.95 }],
  ["plant", plantSpec, { method: "auto" }, {}, { gain: 5 }],
  ["tight", lorenzSpec, { method: "auto" }, { rtol: 1e-9 }, { rho: 20 }],
  ["regrowing", regrowingSpec, { method: "auto" }, {}, { rate: 50 }],
  ["chain", chain, { method: "verlet" }, { dt: 0.004 }, { k: 20 }],
])("%s has the core's bits", async (name, spec, { tick, ...fixed }, options, params) => {
  const { module } = await built(name, spec, { ...fixed, tick });
  const core = stepper(model(spec), { method: "tsit5", ...fixed, ...options });
  expectSameBits(module.stepper(options), core, { params });
});

describe("Lorenz with merson", () => {
  let files, module;
  beforeAll(
    async () => ({ files, module } = await built("lorenz", lorenzSpec, { method: "merson" })),
  );
  const coreWith = (options) => stepper(model(lorenzSpec), { method: "merson", ...options });

  test.each([{}, { rtol: 1e-9 }, { atol: 1e-3, t: 2 }, { state: { x: 1e-12, y: 0, z: 0 } }])(
    "has the core's bits with %j",
    (options) =>
      expectSameBits(module.stepper(options), coreWith(options), { params: { rho: 20 } }),
  );

  test("is small, and has the exports for C in one page", () => {
    const wasm = readFileSync(files.wasm);
    expect(wasm.length).toBeLessThan(12_200);
    expect(gzipSync(readFileSync(files.js)).length).toBeLessThanOrEqual(1500);
    expect(Object.keys(module)).toEqual(["stepper"]);
    const { exports: c } = new WebAssembly.Instance(new WebAssembly.Module(wasm));
    const solver = c.alloc(c.batch_bytes(3));
    c.batch_init(solver, 3);
    const rho = [28, 5, 99];
    new Float64Array(c.memory.buffer, c.params(solver), 9).set(rho, 3);
    expect(c.advance_to(solver, 5)).toBe(0);
    const core = coreWith({ params: { rho } });
    core.advanceTo(5);
    expect(new Float64Array(c.memory.buffer, c.state(solver), 3)).toEqual(core.state.x);
    expect(c.memory.buffer.byteLength).toBe(65536);
  });

  test("refuses bad input, and changes nothing then", () => {
    for (const bad of [
      { method: "rk4" },
      { rtol: -1 },
      { rtol: 0, atol: 0 },
      { dt: 0 },
      { t: "1" },
    ])
      expect(() => module.stepper(bad)).toThrow(RangeError);
    const s = module.stepper();
    expect(() => s.set({ state: { x: 5 }, params: { rh: 1 } })).toThrow("a name cannot be rh");
    expect(() => s.set({ state: { x: 5, y: NaN } })).toThrow("y cannot be NaN");
    for (const bad of [undefined, null, "1", Infinity])
      expect(() => s.advanceBy(bad)).toThrow("t cannot be");
    expect([s.advanceTo(0), s.state]).toEqual(["done", lorenzSpec.state]);
    s.state.x = s.state.y = 1e200;
    expect(thrown(() => s.advanceTo(1)).reason).toBe("non-finite");
  });

  test("has types", () => {
    write(
      "use.ts",
      `import { stepper } from "./lorenz.js";
       const s = stepper({ params: { rho: 4 } });
       s.state.x += s.t;
       // @ts-expect-error There is no such state.
       s.set({ state: { w: 1 } });`,
    );
    expect(tsc("use.ts")).toBe("");
  });
});

test("the plugin makes models tiny, and a fixed method asks for its step", async () => {
  const spec = '{ "state": { "__proto__": 0 }, "equations": { "__proto__": 2 } }';
  const plugins = [gridstep({ tiny: true, method: "euler", types: false })];
  const bundle = await rollup({ input: write("line.model.json", spec), plugins });
  await bundle.write({ file: path("line.js") });
  const module = await import(pathToFileURL(path("line.js")));
  expect(() => module.stepper()).toThrow("dt cannot be undefined");
  const s = module.stepper({ dt: 0.5 });
  s.advanceTo(2);
  expect([Object.keys(module), Object.entries(s.state)]).toEqual([["stepper"], [["__proto__", 4]]]);
  await expect(build(write("a.ts", ""), { tiny: true })).rejects.toThrow("tiny applies to models");
});
