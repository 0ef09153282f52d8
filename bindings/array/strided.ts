import type { Storage } from "../runtime/storage.js";
import type { ElementType } from "./dtype.js";
import type { Layout } from "./layout.js";

/** Elements in memory: all that the code beneath `NDArray` needs to know about one. */
export interface Strided {
  readonly type: ElementType;
  readonly layout: Layout;
  readonly storage: Storage;
  /** The address of the first element; throws if the storage is gone. */
  pointer(where: string): number;
}
