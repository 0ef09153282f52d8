import { walk, type Node } from "../expr/graph.js";
import type { Names } from "../expr/parse.js";
import { ArgumentError } from "../runtime/errors.js";
import { Kind, type NameIndex } from "./names.js";
import { rejectNumber } from "./numbers.js";

/** What the sections of a model are read with, once its names are known. */
export interface Reader {
  readonly stateNames: NameIndex;
  expression(source: string, text: unknown, onPart?: Names["onPart"]): Node;
}

/** A number, or an expression that stays the same throughout a solve. */
export function readFixed(source: string, value: unknown, reader: Reader): Node {
  if (typeof value !== "string" && !Number.isFinite(value))
    rejectNumber(`model: ${source}`, "a finite number or an expression of params", value);
  const root = reader.expression(source, value);
  if (walk([root]).every(({ bank }) => !bank || bank === Kind.Param)) return root;
  throw new ArgumentError(
    `model: ${source} may read only params, not a state, an input or the time`,
  );
}
