import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import config from "../../asconfig.json";
import { compileCore } from "../../scripts/compile-core.js";
import { scratchFolder } from "../support/packed.js";

const folder = scratchFolder();

// All that parts may share or collide on: variables, static data, table slots and host imports.
const files = {
  "index.ts": `export * from "./base"; export * from "./left"; export * from "./right";
    export * from "./maths"; export * from "./last";`,
  "state.ts": `export namespace state { export let count = memory.size() + 40; }`,
  "base.ts": `import { state } from "./state";
    import { square } from "./maths";
    export function count(): i32 { return state.count; }
    export function fourth(i: i32): i32 { return square(square(i)); }`,
  "maths.ts": `const SQUARES = memory.data<i32>([0, 1, 4, 9, 16]);
    export function square(i: i32): i32 {
      return i > 4 ? square(i - 1) + 2 * i - 1 : load<i32>(SQUARES + 4 * i);
    }`,
  "last.ts": `import { fourth } from "./base";
    export function last(i: i32): i32 { return fourth(i) + 1; }`,
  "left.ts": `import { state } from "./state";
    const TABLE = memory.data<i32>([11, 22, 33]);
    function twice(x: i32): i32 { return 2 * x; }
    function thrice(x: i32): i32 { return 3 * x; }
    const RULES: StaticArray<(x: i32) => i32> = [twice, thrice];
    export function left(i: i32): i32 {
      state.count++;
      return unchecked(RULES[i])(load<i32>(TABLE + 4 * (i + 1)));
    }`,
  "right.ts": `import { state } from "./state";
    @external("host", "ask") declare function ask(x: i32): i32;
    const TABLE = memory.data<i32>([55, 66]);
    function negate(x: i32): i32 { return -x; }
    export function right(i: i32): i32 {
      state.count += 10;
      return call_indirect<i32>(negate.index, ask(load<i32>(TABLE + 4 * i)));
    }`,
};

test.each(["release", "checked"])("%s parts behave like the whole module", async (target) => {
  for (const name in files) writeFileSync(join(folder, name), files[name]);

  writeFileSync(
    join(folder, "asconfig.json"),
    JSON.stringify({ ...config, entries: ["index.ts"] }),
  );
  // As in the core, static data lies too high for a small number to pass for an address.
  const flags = ["--baseDir", folder, "--target", target, "--memoryBase", "40000"];
  const { binary, parts, abi } = await compileCore(flags);
  expect(abi).toContain("ask: (x) => to.ask!(x)");
  expect(parts.map(({ needs }) => needs)).toEqual([
    [],
    ["base"],
    ["base"],
    ["base"],
    ["base", "maths"],
  ]);

  const link = (...modules) =>
    modules.reduce((core, bytes) => {
      const imports = { core, host: { ask: (x) => x + 1 } };
      return {
        ...core,
        ...new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports,
      };
    }, {});
  const [base, left, right, maths, last] = parts.map(({ wasm }) => wasm);
  for (const core of [link(binary), link(base, left, right), link(base, right, left)])
    expect([core.left(0), core.left(1), core.right(1), core.count()]).toEqual([44, 99, -67, 53]);
  expect(link(base, left).left(1)).toBe(99);
  expect(link(base, right).right(0)).toBe(-56);
  expect(() => link(base).fourth(3)).toThrow(WebAssembly.RuntimeError);
  expect(link(base, maths).fourth(3)).toBe(81);
  expect(link(base, maths, last).last(3)).toBe(82);
});
