// Starts the core: in parts, each on its first use, or as one module that the host hands over.

import { forwardImports, type CoreExports, type CoreImports } from "../generated/abi.js";
import { GridstepError } from "./errors.js";
import { inWorkerd } from "./settings.js";

/** What the core calls back into. The layer that needs a call installs it. */
export const hostFunctions: Partial<CoreImports> = {};

/** The exports of all that runs, which later parts import from. */
let linked: CoreExports | undefined;
/** The exports of the whole module, if that runs in place of the parts. */
let whole: CoreExports | undefined;

function instantiate(load: () => WebAssembly.Module): CoreExports {
  try {
    const imports: object = { core: linked ?? {}, host: forwardImports(hostFunctions) };
    const { exports } = new WebAssembly.Instance(load(), imports as WebAssembly.Imports);
    linked = { ...linked, ...(exports as unknown as CoreExports) };
    return exports as unknown as CoreExports;
  } catch (cause) {
    throw new GridstepError(
      `cannot start core.wasm (${cause}); the host needs WebAssembly SIMD, and if it forbids ` +
        `compiling bytes, pass the module "gridstep/core.wasm" to init()`,
      { cause },
    );
  }
}

/**
 * Instantiates the whole module that `load` gives, and returns what runs. It has a memory of its own,
 * so once a part runs, the core stays in parts.
 */
export function startCore(load: () => WebAssembly.Module): CoreExports {
  return linked ? (whole ?? linked) : (whole = instantiate(load));
}

function compile(hex: string): WebAssembly.Module {
  // Node's own decoder saves a millisecond of start-up.
  const { Buffer } = globalThis;
  if (Buffer) return new WebAssembly.Module(Buffer.from(hex, "hex"));
  // The codes of 0 to 9 and of a to f leave the remainders 9 to 24.
  const digit = (at: number): number => (hex.charCodeAt(at) % 39) - 9;
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  return new WebAssembly.Module(bytes);
}

/**
 * A function that gives a part's exports, and on its first call starts the part after those that it
 * needs. The code is text, not an import, since wrangler uploads even a `.wasm` that nothing uses.
 */
export function part<Name extends keyof CoreExports>(
  hex: string,
  ...needs: (() => unknown)[]
): () => Pick<CoreExports, Name> {
  let module: WebAssembly.Module | undefined;
  let exports: CoreExports | undefined;
  const load = (): WebAssembly.Module => (module ??= compile(hex));
  const start = (): CoreExports => {
    for (const need of needs) need();
    return instantiate(load);
  };
  try {
    // A Worker may compile now, but not in a request.
    if (inWorkerd()) load();
  } catch {
    // `init` may still come; if not, the first use reports why.
  }
  return () => (exports ??= whole ?? start());
}
