import { MAX_STATES } from "../generated/abi.js";
import { shapeOf, type Layout, type Variable } from "../model/layout.js";
import { forNamed } from "../model/names.js";
import { checkElementList, checkNumbers, listOf } from "../model/numbers.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkInteger, reject } from "../runtime/validate.js";
import type { System } from "./system.js";

/**
 * The values of one name: a number for all, its elements for all members, or those of each member in
 * turn. Undefined leaves a stepper's as they are.
 */
export type Column = number | ArrayLike<number> | undefined;

/** A column for each variable. */
export interface Columns {
  readonly variables: readonly Variable[];
  readonly columns: readonly Column[];
}

/** The states and parameters that a call starts from. */
export interface Members {
  /** Undefined if no value was one for each member. */
  readonly count: number | undefined;
  /** The elements of all states. */
  readonly states: number;
  readonly state: Columns;
  readonly params: Columns;
}

export interface Values {
  readonly state?: unknown;
  readonly params?: unknown;
}

const NO_COLUMNS: Columns = { variables: [], columns: [] };

const ownColumns = /* @__PURE__ */ new WeakMap<Layout, Column[]>();

export function columnsOf(layout: Layout): Column[] {
  const { variables, values } = layout;
  if (!ownColumns.has(layout))
    ownColumns.set(
      layout,
      variables.map(({ axes, offset, size }) =>
        axes.length ? values.subarray(offset, offset + size) : values[offset],
      ),
    );
  return ownColumns.get(layout)!;
}

/** The states of a system without names, as one variable. */
function checkList(where: string, system: System, given: unknown): Members {
  const list = checkNumbers(`${where}: state`, given);
  const size = list.length;
  if (size !== (system.size ?? size))
    throw new ShapeError(`${where}: state has ${size} entries, but the system has ${system.size}`);
  checkInteger(`${where}: the number of states`, size, 1, MAX_STATES);
  const variables = [{ name: "", axes: [{ name: "", size }], offset: 0, size }];
  return {
    count: undefined,
    states: size,
    state: { variables, columns: [list] },
    params: NO_COLUMNS,
  };
}

/** Checks a call's `state` and `params`. With `keep`, what it leaves out stays undefined. */
export function checkMembers(
  where: string,
  system: System,
  given: Values,
  allowLists: boolean,
  keep = false,
): Members {
  if (!system.state) {
    if (!keep || given.state !== undefined) return checkList(where, system, given.state);
    return { count: undefined, states: system.size!, state: NO_COLUMNS, params: NO_COLUMNS };
  }

  let count: number | undefined;
  let counted = "";
  function check(key: keyof Values, layout: Layout): Columns {
    const { names, variables } = layout;
    const columns = keep ? [] : columnsOf(layout).slice();
    if (given[key] === undefined) return { variables, columns };
    forNamed(`${where}: ${key}`, given[key], names, (i, value, name) => {
      if (typeof value === "number") return void (columns[i] = value);
      const what = `${where}: ${key}.${name}`;
      const { axes, size } = variables[i];
      const advice = "for many members, use ensemble() or start a stepper with lists";
      if (!allowLists && !axes.length) {
        if (!listOf(value)) reject(what, "a number", value);
        throw new ArgumentError(`${what} is a list; ${advice}`);
      }
      const { length } = (columns[i] = axes.length
        ? checkElementList(what, value, shapeOf(variables[i]))
        : checkNumbers(what, value, "a number or a list of numbers"));
      if (axes.length && length === size) return;
      if (length % size || !allowLists) {
        const hint =
          length % size || !length
            ? allowLists
              ? "; give that many, or that many for each member"
              : ""
            : `; ${advice}`;
        throw new ShapeError(
          `${what} has ${length} values, but ${name} has ${size} elements${hint}`,
        );
      }
      if (length / size !== (count ?? length / size))
        throw new ShapeError(`${what} has ${length / size} members, but ${counted} has ${count}`);
      [count, counted] = [length / size, `${key}.${name}`];
    });
    return { variables, columns };
  }
  const [state, params] = [check("state", system.state), check("params", system.params!)];
  return { count, states: system.state.values.length, state, params };
}

/** Where a member's elements start in a column that is a list. */
export const startOf = (column: ArrayLike<number>, size: number, member: number): number =>
  column.length === size ? 0 : member * size;

/** Writes `count` members from `first` on, with element i of member m at start + i·pitch + m. */
export function writeColumns(
  target: Float32Array | Float64Array,
  start: number,
  pitch: number,
  { variables, columns }: Columns,
  first = 0,
  count = 1,
): void {
  for (let i = 0; i < columns.length; i++) {
    const column = columns[i];
    if (column === undefined) continue;
    const { offset, size } = variables[i];
    const at = start + offset * pitch;
    if (typeof column === "number") {
      for (let k = 0; k < size; k++)
        for (let m = 0; m < count; m++) target[at + k * pitch + m] = column;
    } else if (pitch === 1 && column.length === size && size > 16) target.set(column, at);
    else {
      for (let m = 0; m < count; m++)
        for (let k = 0, from = startOf(column, size, first + m); k < size; k++)
          target[at + k * pitch + m] = column[from + k];
    }
  }
}

/** Up to this length, a loop copies faster than `set`. */
export const SHORT_ARRAY = 64;

/** The reverse, for one variable and member: from source[at + i·pitch] to target[to + i]. */
export function readElements(
  target: Float32Array | Float64Array,
  to: number,
  source: Float32Array | Float64Array,
  at: number,
  pitch: number,
  { offset, size }: Pick<Variable, "offset" | "size">,
): void {
  if (pitch === 1 && size > SHORT_ARRAY)
    target.set(source.subarray(at + offset, at + offset + size), to);
  else for (let k = 0; k < size; k++) target[to + k] = source[at + (offset + k) * pitch];
}
