import { Walk, WORKSPACE } from "../kernels/walk";

export { fromHalf, toHalf } from "../kernels/dtype";
export { BitOp } from "../kernels/integer";
export { BLOCK_LANES, mapBlocks, mapOperation } from "../kernels/map";
// Most programs with arrays reduce them, and a further part would add to their start-up.
export { reduce } from "../kernels/reduce";
export { AXES_OFFSET, RECORD_BYTES, WALK_BYTES, WORKSPACE_BYTES } from "../kernels/walk";

/** Where the host writes a call's walk. */
export function workspace(): Walk {
  return changetype<Walk>(WORKSPACE);
}
