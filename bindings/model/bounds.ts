import { Leaf, type Node } from "../expr/graph.js";
import { ArgumentError } from "../runtime/errors.js";
import { checkOptions, isRecord, reject } from "../runtime/validate.js";
import { forNamed } from "./names.js";
import { readFixed, type Reader } from "./reader.js";

/** The range of a state. Each end is a number or an expression of params. */
export interface BoundSpec {
  min?: number | string;
  max?: number | string;
}

export interface Bound {
  readonly state: number;
  readonly isMaximum: boolean;
  readonly limit: Node;
}

/** A state's minimum comes straight before its maximum. */
export function parseBounds(spec: unknown, reader: Reader): Bound[] {
  const bounds: Bound[] = [];
  forNamed("model: bounds", spec, reader.stateNames, (state, range, name) => {
    const source = `bounds.${name}`;
    if (!isRecord(range)) reject(`model: ${source}`, "an object with min or max", range);
    checkOptions(`model: ${source}`, range, ["min", "max"]);
    const [min, max] = ["min", "max"].map((key, isMaximum) => {
      const value = range[key];
      if (value === undefined || value === (isMaximum ? Infinity : -Infinity)) return undefined;
      const limit = readFixed(`${source}.${key}`, value, reader);
      bounds.push({ state, isMaximum: !!isMaximum, limit });
      return limit.op === Leaf.Constant ? limit.value : undefined;
    });
    if (min! > max!) throw new ArgumentError(`model: ${source}: min is ${min}, above max = ${max}`);
  });
  return bounds;
}
