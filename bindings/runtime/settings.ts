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

/** The limit on things that take JavaScript's memory, which a Worker counts too, and the words for why it is lower than `most`. */
export function limitInMemory(most: number, bytesEach: number): [limit: number, cause: string] {
  const room = Math.floor(Math.max(settings.maxBytes, WORKER_BYTES) / bytesEach);
  return room < most
    ? [room, `, which is all that maxBytes (${settings.maxBytes}) allows`]
    : [most, ""];
}
