// The operations from Op.Sign to Op.Hypot. Arithmetic on arrays ships without them.

export { fold } from "../tape/routine";
export { elementary32, elementary64 } from "../tape/rows";
