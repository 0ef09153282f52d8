import typescript from "@rollup/plugin-typescript";
import { build, transform } from "esbuild";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import dts from "rollup-plugin-dts";

/** What users import, and so what has declarations. */
const entries = {
  index: "bindings/index.ts",
  linalg: "bindings/linalg/index.ts",
  data: "bindings/data/index.ts",
  node: "bindings/node/index.ts",
  "pool-node": "bindings/pool/node.ts",
  build: "bindings/build/index.ts",
  "as-bind": "bindings/as-bind/index.ts",
};
const programs = {
  cli: "bindings/cli/index.ts",
  "cli-build-thread": "bindings/cli/build-thread.ts",
  "pool-browser": "bindings/pool/browser.ts",
  "pool-browser-thread": "bindings/pool/browser-thread.ts",
  "pool-node-thread": "bindings/pool/node-thread.ts",
};
/** The text that `gridstep build` puts into every model's .js and .d.ts. */
const modelRuntime = { "model-runtime": "bindings/build/model/runtime.ts" };

const external = (id) => /^[\w@]/.test(id) && !id.startsWith("bindings/");
const compile = () =>
  typescript({ include: ["bindings/**/*.ts"], noEmitOnError: true, rootDir: ".", outDir: "dist" });

/** Puts the whole module that `load` gives in the place of every part of the core. */
const wholeCore = (load) => ({
  name: "whole-core",
  transform(code, id) {
    if (!/generated.parts\.ts$/.test(id)) return null;
    const names = code.match(/(?<=^export const )\w+/gm).map((name) => `whole as ${name}`);
    return `import { startCore } from "../runtime/instance.js";
      const load = ${load};
      const whole = () => startCore(load);
      export { ${names.join(", ")} };`;
  },
});

/**
 * Imports the parts as modules, which a Worker may instantiate at any time. Each import has a file
 * of its own, since a bundler drops an unused file but keeps an import that it leaves to the host.
 */
const importedParts = {
  name: "imported-parts",
  resolveId: (id) => (id.startsWith("./parts/") ? false : null),
  transform(code, id) {
    if (!/generated.(linalg-)?modules\.ts$/.test(id)) return null;
    const emit = (file, source) =>
      this.emitFile({ type: "asset", fileName: `parts/${file}`, source });
    const exports = code.match(/(?<=^export const )\w+/gm).map((name) => {
      const file = `${name}.wasm`;
      emit(file, readFileSync(`build/parts/${file}`));
      emit(`${name}.js`, `import module from "./${file}";\nexport default () => module;\n`);
      return `export { default as ${name} } from "./parts/${name}.js";`;
    });
    return exports.join("\n");
  },
};

/** See bindings/io/inflate.ts. */
const lazyInflater = {
  name: "lazy-inflater",
  async transform(_code, id) {
    if (!/io.inflate\.ts$/.test(id)) return null;
    const contents =
      'import { Gunzip, inflateSync } from "fflate"; loaded = { Gunzip, inflateSync };';
    const stdin = { contents, resolveDir: "." };
    const { outputFiles } = await build({ stdin, bundle: true, minify: true, write: false });
    return `let loaded;
      export function inflater() {
        /*! fflate: MIT licence, in fflate.LICENSE of the package gridstep. */
        if (!loaded) ${outputFiles[0].text}
        return loaded;
      }`;
  },
};

/** Node parses every byte of an import, and ASCII quicker. Editors read the declarations' comments. */
const lean = {
  name: "lean",
  renderChunk: (code) => transform(code, { format: "esm", charset: "ascii" }),
};

/** Bundles Node's thread into the text that bindings/pool/node.ts declares. */
const threadScript = {
  name: "thread-script",
  async writeBundle() {
    const [thread, pool] = ["dist/pool-node-thread.js", "dist/pool-node.js"];
    const { outputFiles } = await build({
      entryPoints: [thread],
      bundle: true,
      minify: true,
      platform: "node",
      write: false,
    });
    const script = JSON.stringify(outputFiles[0].text);
    writeFileSync(pool, `${readFileSync(pool, "utf8")}const $threadScript = ${script};\n`);
    rmSync(thread);
  },
};

const assets = {
  name: "assets",
  generateBundle() {
    const paths = {
      "core.wasm": "build/core.wasm",
      "fflate.LICENSE": "node_modules/fflate/LICENSE",
    };
    for (const [fileName, path] of Object.entries(paths))
      this.emitFile({ type: "asset", fileName, source: readFileSync(path) });
  },
};

// Chunks stay beside the entries, since some find their neighbours by import.meta.url.
const output = { dir: "dist", chunkFileNames: "chunk-[name].js", hoistTransitiveImports: false };
/** The root import is one file, because each further one adds to start-up. */
const rootChunk = (name) => (id) =>
  /bindings.(data|node|pool|build|cli|as-bind|index|(generated.)?linalg)\b/.test(id)
    ? undefined
    : name;
const types = {
  dir: "dist",
  chunkFileNames: "chunk-[name].d.ts",
  banner: '/// <reference lib="esnext.disposable" />',
};

/**
 * A user's own declarations must spell out the types that are inferred from ours. TypeScript inlines
 * a private alias, but an interface or a class it can only name, so those that match are exported.
 */
const exportTypes = (pattern) => ({
  name: "export-types",
  renderChunk(code, { exports }) {
    const hidden = [...code.matchAll(/^(?:interface|declare (?:abstract )?class) (\w+)/gm)]
      .map(([, name]) => name)
      .filter((name) => pattern.test(name) && !exports.includes(name));
    return hidden.length ? `${code}\nexport type { ${hidden.join(", ")} };` : null;
  },
});
/** The declarations must not promise a class, or a constructor, that the JavaScript keeps to itself. */
const hideClasses = {
  name: "hide-classes",
  renderChunk(code, { name, isEntry }) {
    if (!isEntry) return null;
    const exportList = /^export \{([^}]*)\};$/m;
    const values = exportList.exec(readFileSync(`dist/${name}.js`, "utf8"))[1].match(/\w+/g);
    return code
      .replace(exportList, (list) =>
        list.replace(/(?<=[{,] )\w+(?=,| \})/g, (id) => (values.includes(id) ? id : `type ${id}`)),
      )
      .replace(
        /^declare class .* extends (Resource|Stored) \{$/gm,
        "$&\n    private constructor();",
      );
  },
};
/** Users cannot import a chunk, so shared declarations stay in the root entry. */
const rootTypes = (id) =>
  /bindings.(data|node|pool|build|as-bind|linalg)\b/.test(id) ? undefined : "index";

rmSync("dist", { recursive: true, force: true });

export default [
  {
    input: { ...entries, ...programs },
    external,
    plugins: [compile(), lazyInflater, assets, lean, threadScript],
    // Above all for import cycles, which ESLint's rule on layers cannot see inside a folder.
    onwarn(warning) {
      throw new Error(warning.message);
    },
    output: { ...output, manualChunks: rootChunk("library") },
  },
  {
    input: {
      workerd: entries.index,
      "linalg-workerd": entries.linalg,
      "data-workerd": entries.data,
    },
    external,
    makeAbsoluteExternalsRelative: false,
    plugins: [compile(), lazyInflater, importedParts],
    output: { ...output, manualChunks: rootChunk("workerd") },
  },
  {
    input: modelRuntime,
    plugins: [compile(), wholeCore("() => $compiled()")],
    output,
  },
  {
    input: entries,
    external,
    plugins: [dts(), hideClasses, exportTypes(/^(Reducer|TypedArrays)$/)],
    output: { ...types, manualChunks: rootTypes },
  },
  {
    input: modelRuntime,
    external: ["./names.js"],
    plugins: [dts(), exportTypes(/./)],
    output: types,
  },
];
