import { Leaf, walk, type Node } from "../expr/graph.js";
import { isComparison } from "../expr/operations.js";
import { Op } from "../generated/abi.js";
import { ArgumentError } from "../runtime/errors.js";
import { checkOptions, isRecord, reject } from "../runtime/validate.js";
import { forNamed, Kind } from "./names.js";
import { listOf, type Numbers } from "./numbers.js";
import { readFixed, type Reader } from "./reader.js";

/** Something that happens `when` an expression crosses zero or a condition becomes true, or `at` set times. */
export interface EventSpec<S extends string = string> {
  when?: string;
  /** 1 for rising through zero, -1 for falling. Default: 0, both. */
  direction?: number;
  /** Whether a condition that holds at the start fires there. Left out, it does not, and warns. */
  atStart?: boolean;
  /** A time or a list of times, each a number or an expression of params. */
  at?: number | string | readonly (number | string)[] | Numbers;
  /** Repeats each time of `at` with this period. */
  every?: number | string;
  /** Ends the solve with the status "event". */
  stop?: boolean;
  /** New values of states, computed from those before the event. */
  set?: { readonly [K in S]?: string | number };
}

export interface ParsedEvent {
  /** Undefined for an event with times. */
  readonly when?: Node;
  readonly direction: number;
  readonly atStart?: boolean;
  /** Times that are numbers and do not repeat, and the rest. */
  readonly times: number[];
  readonly timeTerms: Node[];
  readonly every?: Node;
  readonly stops: boolean;
  readonly set: Map<number, Node>;
}

const MAX_TIMES = 1_000_000;
/** Each is a row of the frame, and is looked at whenever anything happens. */
const MAX_TIME_TERMS = 1000;

export function parseEvent(source: string, event: unknown, reader: Reader): ParsedEvent {
  const what = `model: ${source}`;
  if (!isRecord(event)) reject(what, "an object with when or at", event);
  checkOptions(what, event, ["when", "direction", "atStart", "at", "every", "stop", "set"]);
  const { when, direction = 0, atStart, stop = false } = event;
  if (direction !== 0 && direction !== 1 && direction !== -1)
    reject(`${what}.direction`, "-1, 0 or 1", direction);
  if (typeof stop !== "boolean") reject(`${what}.stop`, "true or false", stop);
  if (atStart !== undefined && typeof atStart !== "boolean")
    reject(`${what}.atStart`, "true or false", atStart);
  const isScheduled = event.at !== undefined;
  for (const key of isScheduled ? ["when", "direction", "atStart"] : ["every"]) {
    if (event[key] === undefined) continue;
    throw new ArgumentError(
      isScheduled
        ? `${what}: ${key} cannot go with at; for a condition on a scheduled event, write it in set`
        : `${what}: every needs at, the first time`,
    );
  }

  const written = new Set<number>();
  const noteOperator = (_node: Node, _text: string, operator = ""): unknown =>
    written.add(operator[0] === ">" ? 1 : operator[0] === "<" ? -1 : 0);
  const root = isScheduled ? undefined : reader.expression(`${source}.when`, when, noteOperator);
  if (root && direction && !written.has(direction) && !canGo(root, direction)) {
    throw new ArgumentError(
      `${what}: direction ${direction} does not fit the condition, which fires when it becomes true; leave it out`,
    );
  }
  const set = new Map<number, Node>();
  forNamed(`${what}.set`, event.set, reader.stateNames, (i, text, name) =>
    set.set(i, reader.expression(`${source}.set.${name}`, text)),
  );
  return { when: root, direction, atStart, stops: stop, set, ...parseTimes(source, event, reader) };
}

function parseTimes(
  source: string,
  { at, every }: Record<string, unknown>,
  reader: Reader,
): Pick<ParsedEvent, "times" | "timeTerms" | "every"> {
  const [times, timeTerms]: [number[], Node[]] = [[], []];
  if (at === undefined) return { times, timeTerms };
  const period = every === undefined ? undefined : readFixed(`${source}.every`, every, reader);
  if (period?.op === Leaf.Constant && !(period.value > 0))
    reject(`model: ${source}.every`, "a positive number", period.value);
  const list = listOf(at);
  if (list && list.length > MAX_TIMES)
    throw new ArgumentError(
      `model: ${source}.at has ${list.length} times; the limit is ${MAX_TIMES}`,
    );
  Array.from(list ?? [at]).forEach((time, i) => {
    if (!period && Number.isFinite(time)) return void times.push(time as number);
    if (
      timeTerms.push(readFixed(`${source}.at${list ? `[${i}]` : ""}`, time, reader)) <=
      MAX_TIME_TERMS
    )
      return;
    throw new ArgumentError(
      `model: ${source}.at has over ${MAX_TIME_TERMS} times that are expressions or repeat`,
    );
  });
  return { times: times.sort((a, b) => a - b), timeTerms, every: period };
}

/** The nodes under `root` that are true or false, rather than numbers that cross zero. */
export function findConditions(root: Node): Set<Node> {
  const conditions = new Set<Node>();
  for (const node of walk([root])) {
    const [a, b, c] = node.args.map((arg) => conditions.has(arg));
    const joins = (node.op === Op.Multiply || node.op === Op.Max) && a && b;
    if (isComparison(node.op) || joins || (b && c)) conditions.add(node);
  }
  return conditions;
}

/** Whether something in `when` can go this way to fire it: x rises to make both `x > 1` and `1 < x` true. */
function canGo(root: Node, direction: number): boolean {
  const varies = (node: Node): boolean =>
    walk([node]).some(({ bank }) => bank && bank !== Kind.Param);
  const conditions = findConditions(root);
  if (!conditions.has(root)) return true;
  return [...conditions].some(({ op, args }) =>
    op === Op.Less || op === Op.LessEqual
      ? varies(args[+(direction > 0)])
      : op === Op.Equal && !conditions.has(args[0]),
  );
}
