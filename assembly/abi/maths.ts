// The operations from Op.Sign to Op.Hypot. Arithmetic on arrays ships without them.

export { fold } from "../tape/routine";
export { elementary32, elementary64, elementaryRow32, elementaryRow64 } from "../tape/rows";
