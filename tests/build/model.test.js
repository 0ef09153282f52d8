import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as core from "gridstep";
import { beforeAll, describe, expect, test } from "vitest";
import { build } from "../../dist/build.js";
import { numbered, onRing, ringMode, sumOf, torusSpec } from "../ode/grids.js";
import { ballSpec, lorenzSpec, pendulumSpec, plantSpec, regrowingSpec } from "../ode/models.js";
import { root, run, scratchFolder } from "../support/packed.js";
import { describeIfAvailable } from "../support/reference.js";

const folder = scratchFolder();
writeFileSync(join(folder, "package.json"), '{ "type": "module" }');

async function built(name, spec, options) {
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(spec));
  const files = await build(join(folder, `${name}.json`), { out: folder, ...options });
  return { files, module: await import(pathToFileURL(files.js)) };
}

const everyFunction =
  "abs sqrt cbrt exp log log10 sin cos tan asin acos atan sinh cosh tanh floor ceil sign round expm1 log1p"
    .split(" ")
    .map((f) => `${f}(0.5 + 0.3*sin(angle))`)
    .concat(
      "atan2(angle, speed)",
      "hypot(angle, drive)",
      "(2 + angle^2)^drive",
      "angle % 0.7",
      "(angle < speed ? min(t, 1) : max(angle, -0))",
    )
    .join(" + ");

const busy = {
  ...ballSpec,
  inputs: { wind: { t: [0, 0.7, 1.3], values: [0, 3, -1], interpolate: "linear" } },
  equations: { h: "v", v: "wind - g - 0.1*v*abs(v)*sqrt(e)" },
};

const ring = numbered(41, ringMode(41), onRing(41), { params: { k: 1e5 } });
const sheet = { ...torusSpec(9, 1e5), define: { mean: `(${sumOf(81)})/81` } };
for (const name in sheet.equations) sheet.equations[name] += ` - mean*${name}`;

// name, model, swept parameter, build options, further options to try
const cases = [
  [
    "merson",
    lorenzSpec,
    "rho",
    { method: "merson" },
    [{}, { adaptivity: 1e-6, dt: 0.01 }, { adaptive: false, dt: 0.01 }],
  ],
  ["rk4", pendulumSpec, "drive", { method: "rk4", dtype: "float32" }, [{ dt: 0.003 }]],
  [
    "maths",
    { ...pendulumSpec, equations: { angle: "speed", speed: `(${everyFunction})/9 - angle` } },
    "drive",
    { method: "euler" },
    [{ dt: 0.01 }, { dt: 0.1, courant: 0.01 }],
  ],
  ["vern7", busy, "e", { method: "vern7" }, [{}, { inputs: { wind: { t: [0.2], values: [1] } } }]],
  ["rodas5p", busy, "e", { method: "rodas5p", dtype: "float32" }, [{}]],
  ["auto", plantSpec, "gain", { method: "auto" }, [{}, { atol: 1e-8 }]],
  ["tight", lorenzSpec, "rho", { method: "auto" }, [{}, { rtol: 1e-9 }]],
  ["regrowing", regrowingSpec, "rate", { method: "rodas5p" }, [{}, { atol: 1e-8 }]],
  ["band", ring, "k", { method: "rodas5p", dtype: "float32" }, [{}]],
  ["sparse", sheet, "k", { method: "auto" }, [{}]],
  ["tsit5", plantSpec, "gain", { method: "tsit5", dtype: "float32" }, [{}, { locate: false }]],
  ["heun", plantSpec, "gain", { method: "heun" }, [{ dt: 0.0005 }]],
  ["verlet", ballSpec, "e", { method: "verlet" }, [{ dt: 0.01 }]],
];

describe.each(
  cases.flatMap((item) => [true, false].map((simd) => [item[0], simd, ...item.slice(1)])),
)("%s (SIMD: %s)", (name, simd, spec, swept, fixed, variants) => {
  test("has the core's bits, and no imports", async () => {
    const { module, files } = await built(`${name}-${simd}`, spec, { ...fixed, simd });
    expect(WebAssembly.Module.imports(new WebAssembly.Module(readFileSync(files.wasm)))).toEqual(
      [],
    );
    expect(readFileSync(files.js, "utf8")).not.toMatch(/^import /m);

    const subject = core.model(spec);
    const params = {
      [swept]: Array.from({ length: 41 }, (_, i) => spec.params[swept] * (1 - i / 400)),
    };
    for (const variant of variants) {
      const options = { ...variant, span: [0, 2], saveAt: 0.3 };
      expect(module.solve(options)).toEqual(core.solve(subject, { ...fixed, ...options }));
      const sweeps = [
        module.ensemble({ ...options, params }),
        core.ensemble(subject, { ...fixed, ...options, params }),
      ];
      expect({ ...sweeps[0], status: 0 }).toEqual({ ...sweeps[1], status: 0 });
      const steppers = [module.stepper(variant), core.stepper(subject, { ...fixed, ...variant })];
      for (const s of steppers) for (let frame = 0; frame < 60; frame++) s.advanceBy(1 / 60);
      expect(steppers[0].state).toEqual(steppers[1].state);
      for (const s of steppers) s.dispose();
    }
    expect(() => module.solve({ span: [0, 1], method: "bs3" })).toThrow(
      `built with --method ${fixed.method}`,
    );
  });
});

test("names that are keywords, not ASCII or alike build, and reach the types and the header", async () => {
  const names = ["class", "int", "f64", "ρ", "x", "X", "__proto__"];
  const spec = {
    name: "*/ evil(); /*",
    state: Object.fromEntries(names.map((name, i) => [name, i])),
    params: { export: 2 },
    equations: Object.fromEntries(names.map((name) => [name, "export"])),
  };
  const { module, files } = await built("2 odd-name", spec, { method: "euler" });
  expect(Object.entries(module.solve({ span: [0, 1], dt: 1 }).final)).toEqual(
    names.map((name, i) => [name, i + 2]),
  );
  for (const path of Object.values(files))
    expect(readFileSync(path, "latin1")).not.toContain("evil");

  writeFileSync(
    join(folder, "use.ts"),
    `import { ensemble, solve, stepper } from "./2 odd-name.js";
     const one: number = solve({ span: [0, 1], params: { export: 1 } }).final.ρ + stepper().state.X;
     const many: Float64Array = ensemble({ span: [0, 1], state: { class: [1, 2] } }).final.int;
     // @ts-expect-error There is no such state.
     solve({ span: [0, 1], state: { y: one + many[0] } });`,
  );
  run(
    process.execPath,
    [
      join(root, "node_modules/typescript/bin/tsc"),
      "--strict",
      "--noEmit",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "use.ts",
    ],
    folder,
  );
});

test("a faulty model names its file, and leaves earlier output alone", async () => {
  const { files } = await built("kept", lorenzSpec);
  const before = readFileSync(files.wasm);
  await expect(built("kept", { ...lorenzSpec, params: {} })).rejects.toThrow(
    /kept\.json:1:\d+: equations\.x: unknown name "sigma" at column 1/,
  );
  await expect(built("kept", lorenzSpec, { method: "verlet" })).rejects.toThrow("verlet needs");
  expect(readFileSync(files.wasm)).toEqual(before);
  await built("kept", lorenzSpec);
  expect(readFileSync(files.wasm)).toEqual(before);
});

describeIfAvailable(existsSync("/usr/bin/wasm2c") && existsSync("/usr/bin/gcc"), "from C", () => {
  beforeAll(() => {
    writeFileSync(join(folder, "ball.json"), JSON.stringify(busy));
    run(
      process.execPath,
      [
        join(root, "dist/cli.js"),
        "build",
        "ball.json",
        "--out",
        ".",
        "--method",
        "merson",
        "--no-simd",
      ],
      folder,
    );
  });

  test("a solver and a batch give Node's bits", () => {
    writeFileSync(
      join(folder, "host.c"),
      `#include <stdio.h>
       #include "ball.h"
       #include "engine.h"
       static Z_ball_instance_t m;
       #define DOUBLES(address) ((double *)(Z_ballZ_memory(&m)->data + (address)))
       int main(void) {
         wasm_rt_init();
         Z_ball_init_module();
         Z_ball_instantiate(&m);
         uint32_t one = Z_ballZ_alloc(&m, Z_ballZ_solver_bytes(&m));
         uint32_t many = Z_ballZ_alloc(&m, Z_ballZ_batch_bytes(&m, 3));
         Z_ballZ_init(&m, one);
         Z_ballZ_batch_init(&m, many, 3);
         DOUBLES(Z_ballZ_params(&m, many))[ball_Param_e * 3 + 2] = 0.8;
         if (Z_ballZ_advance_to(&m, one, 2) != ball_Status_Done || Z_ballZ_advance_to(&m, many, 2) != ball_Status_Done) return 1;
         printf("[%.17g, %.17g]", DOUBLES(Z_ballZ_state(&m, one))[ball_State_v], DOUBLES(Z_ballZ_state(&m, many))[ball_State_v * 3 + 2]);
       }`,
    );
    run("wasm2c", ["ball.wasm", "--module-name", "ball", "-o", "engine.c"], folder);
    run(
      "gcc",
      ["-O1", "-ffp-contract=off", "host.c", "engine.c", "-lwasm-rt-impl", "-lm", "-o", "host"],
      folder,
    );
    const expected = [0.9, 0.8].map(
      (e) =>
        core.solve(core.model(busy), { span: [0, 2], method: "merson", params: { e } }).final.v,
    );
    expect(JSON.parse(execFileSync(join(folder, "host"), { encoding: "utf8" }))).toEqual(expected);
  });
});

test.each([
  ['"events": [{ "when": "x" },\n  { "set": { "x": "1" }, "when": "x +" }]', 3, 34],
  ['"params": {\n  "k": NaN }', 3, 8],
])("an error in a model points into its file: %j", async (rest, line, column) => {
  const file = join(folder, "placed.json");
  writeFileSync(file, `{ "state": { "x": 1 }, "equations": { "x": "-x" },\n${rest} }`);
  await expect(build(file, { out: folder })).rejects.toMatchObject({ file, line, column });
});

test("advance_to brings members together from both sides", async () => {
  const spec = {
    state: { x: 0 },
    params: { v: 1 },
    equations: { x: "v" },
    events: [{ when: "x > 1", stop: true }],
  };
  const { files } = await built("apart", spec);
  const { exports: c } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(files.wasm)));
  const solver = c.alloc(c.batch_bytes(3));
  c.batch_init(solver, 3);
  new Float64Array(c.memory.buffer, c.params(solver), 3).set([0.5, 4, 0.25]);
  c.advance_to(solver, 1);
  expect(c.member_time(solver, 1)).toBeCloseTo(0.25, 12);
  expect(c.advance_to(solver, 0.5)).toBe(0);
  const states = new Float64Array(c.memory.buffer, c.state(solver), 3);
  expect(Array.from(states, (x) => +x.toFixed(12))).toEqual([0.25, 2, 0.125]);
});
