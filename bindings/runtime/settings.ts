/** One page short of 4 GiB, so that the end of memory is still a 32-bit address. */
export const ADDRESSABLE_BYTES = 2 ** 32 - 2 ** 16;

/** A Worker has 128 MB in all, and passing that ends the isolate. */
export const WORKER_BYTES = 96 * 2 ** 20;

interface Settings {
  maxBytes: number;
  codegen: boolean;
  onWarning: (message: string) => void;
}

export const inWorkerd = (): boolean =>
  globalThis.navigator?.userAgent === "Cloudflare-Workers" || "WebSocketPair" in globalThis;

function defaults(): Settings {
  return {
    maxBytes: inWorkerd() ? WORKER_BYTES : ADDRESSABLE_BYTES,
    codegen: true,
    onWarning: (message) => console.warn(`gridstep: ${message}`),
  };
}

/** The current values of what `configure` sets. */
export const settings: Settings = /* @__PURE__ */ defaults();
