// What nearly every program calls. It is one part, since each further module adds to start-up.

export * from "./memory";
export * from "./tape";
// Beside the loops that it calls: a call into another part would add a twentieth to a small `add`.
export { mapAdjacent } from "../kernels/map";
