import { inWorkerd } from "./settings.js";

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

/** A function that gives the module of a part whose bytes are text in the JavaScript. */
export function inline(hex: string): () => WebAssembly.Module {
  let module: WebAssembly.Module | undefined;
  const load = (): WebAssembly.Module => (module ??= compile(hex));
  try {
    // A Worker may compile now, but not in a request.
    if (inWorkerd()) load();
  } catch {
    // `init` may still come; if not, the first use reports why.
  }
  return load;
}
