import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`bindings/${path}`, import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^gridstep$/, replacement: source("index.ts") },
      { find: /^gridstep\/(linalg|data|node|build|as-bind)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    // tests/hosts needs browsers and other runtimes, which `npm run test:hosts` installs.
    include: [mode === "hosts" ? "tests/hosts/*.test.js" : "tests/{*,!(hosts)/**/*}.test.{js,ts}"],
    setupFiles: ["tests/support/seed.js"],
    maxWorkers: availableParallelism(),
    testTimeout: 180_000,
    hookTimeout: 300_000,
    execArgv: ["--expose-gc"],
  },
}));
