import { MAX_STATES } from "../generated/abi.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkInteger, reject } from "../runtime/validate.js";
import { forNamed, type NameIndex } from "../model/names.js";
import { checkNumbers, listOf } from "../model/numbers.js";
import type { System } from "./system.js";

/** One value for all members, or one each. Undefined leaves a stepper's as it is. */
export type Column = number | ArrayLike<number> | undefined;

/** The states and parameters that a call starts from. */
export interface Members {
  /** Undefined if no value was a list. */
  count: number | undefined;
  state: ArrayLike<Column>;
  params: ArrayLike<Column>;
}

export interface Values {
  readonly state?: unknown;
  readonly params?: unknown;
}

/** Checks a call's `state` and `params`. With `keep`, what it leaves out stays undefined. */
export function checkMembers(
  where: string,
  system: System,
  given: Values,
  allowLists: boolean,
  keep = false,
): Members {
  if (!system.stateNames) {
    if (keep && given.state === undefined) return { count: undefined, state: [], params: [] };
    const state = checkNumbers(`${where}: state`, given.state);
    if (state.length !== (system.size ?? state.length)) {
      throw new ShapeError(
        `${where}: state has ${state.length} entries, but the system has ${system.size}`,
      );
    }
    checkInteger(`${where}: the number of states`, state.length, 1, MAX_STATES);
    return { count: undefined, state, params: [] };
  }

  let count: number | undefined;
  let counted = "";
  function columns(key: keyof Values, names: NameIndex, defaults: readonly number[]): Column[] {
    const result: Column[] = keep ? [] : defaults.slice();
    if (given[key] === undefined) return result;
    forNamed(`${where}: ${key}`, given[key], names, (i, value, name) => {
      if (typeof value === "number") return void (result[i] = value);
      const what = `${where}: ${key}.${name}`;
      if (!allowLists) {
        if (!listOf(value)) reject(what, "a number", value);
        throw new ArgumentError(
          `${what} is a list; for many members, use ensemble() or start a stepper with lists`,
        );
      }
      const { length } = (result[i] = checkNumbers(what, value, "a number or a list of numbers"));
      if (length !== (count ?? length))
        throw new ShapeError(`${what} has ${length} members, but ${counted} has ${count}`);
      [count, counted] = [length, `${key}.${name}`];
    });
    return result;
  }
  const state = columns("state", system.stateNames, system.state!);
  const params = columns("params", system.paramNames!, system.params!);
  return { count, state, params };
}

export const valueOf = (column: Column, member: number): number =>
  typeof column === "number" ? column : column![member];
