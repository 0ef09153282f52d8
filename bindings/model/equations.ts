// A model's JSON, checked and parsed into one graph.

import { Graph, type Node } from "../expr/graph.js";
import { MAX_TEXT_LENGTH, parse, type Names } from "../expr/parse.js";
import { isName } from "../expr/tokens.js";
import { ArgumentError, ParseError } from "../runtime/errors.js";
import { checkOptions, isRecord, reject, show, suggest } from "../runtime/validate.js";
import { parseBounds, type Bound, type BoundSpec } from "./bounds.js";
import { parseEvent, type EventSpec, type ParsedEvent } from "./events.js";
import { checkSeries, type Input, type Series } from "./inputs.js";
import { byName, indexNames, Kind, type NameIndex } from "./names.js";
import { checkNumbers, listOf } from "./numbers.js";
import type { Reader } from "./reader.js";
import { dependencyOrder } from "./terms.js";

/** A model as plain JSON. */
export interface ModelSpec<
  S extends string = string,
  P extends string = string,
  I extends string = string,
> {
  /** Each state's initial value. */
  state: Readonly<Record<S, number>>;
  params?: Readonly<Record<P, number>>;
  /** Named terms, in any order. */
  define?: Readonly<Record<string, string | number>>;
  /** Each state's derivative. */
  equations: Readonly<Record<NoInfer<S>, string | number>>;
  inputs?: Readonly<Record<I, Input>>;
  /** Limits on states, which rest on them while their equations point outwards. */
  bounds?: { readonly [K in NoInfer<S>]?: BoundSpec };
  events?: readonly EventSpec<NoInfer<S>>[];
  /** For people; gridstep reads neither. */
  name?: string;
  description?: string;
}

export interface Equations {
  readonly graph: Graph;
  /** The model again, as plain data that shares nothing with the caller's. */
  readonly spec: ModelSpec;
  readonly stateNames: NameIndex;
  readonly state: number[];
  readonly paramNames: NameIndex;
  readonly params: number[];
  readonly inputNames: NameIndex;
  readonly inputs: Series[];
  readonly slopes: Node[];
  readonly bounds: Bound[];
  readonly events: ParsedEvent[];
  /** A node as the model wrote it, if it did. */
  textOf(node: Node): string | undefined;
}

const MAX_NAMES = 100_000;
const MAX_EVENTS = 256;

/** The entries of one section, whose keys must be names that no other section has. */
function section(
  spec: Record<string, unknown>,
  key: string,
  declared: Map<string, string>,
): [string, unknown][] {
  const record = spec[key] ?? (key === "state" ? undefined : {});
  if (!isRecord(record)) reject(`model: ${key}`, "an object", record);
  const entries = Object.entries(record);
  if (declared.size + entries.length > MAX_NAMES)
    throw new ArgumentError(`model: more than ${MAX_NAMES} names`);
  for (const [name] of entries) {
    const problem = !isName(name)
      ? "is not a name; use letters, digits and _, and start with a letter"
      : declared.has(name) && `is taken by ${declared.get(name)}`;
    if (problem) throw new ArgumentError(`model: ${key}: ${show(name)} ${problem}`);
    declared.set(name, key);
  }
  return entries;
}

export function parseModel(spec: unknown): Equations {
  if (!isRecord(spec)) reject("model: the model", "an object with state and equations", spec);
  checkOptions("model", spec, [
    "state",
    "params",
    "define",
    "equations",
    "inputs",
    "bounds",
    "events",
    "name",
    "description",
  ]);
  const declared = new Map([["t", "the time"]]);
  const [state, params, inputs, terms] = ["state", "params", "inputs", "define"].map((key) =>
    section(spec, key, declared),
  );
  if (!state.length) throw new ArgumentError("model: state must have at least one entry");
  const [stateNames, paramNames, inputNames] = [state, params, inputs].map((entries) =>
    indexNames(entries.map(([name]) => name)),
  );
  const numbers = (key: string, entries: [string, unknown][]): number[] =>
    entries.map(([name, value]) =>
      typeof value === "number" ? value : reject(`model: ${key}.${name}`, "a number", value),
    );

  const graph = new Graph();
  const values = new Map<string, Node>([
    ["t", graph.load({ bank: Kind.Time, offset: 0 })],
    ["dt", graph.load({ bank: Kind.Step, offset: 0 })],
  ]);
  [stateNames, paramNames, inputNames].forEach((names, kind) => {
    for (const [name, offset] of names)
      values.set(name, graph.load({ bank: Kind.State + kind, offset }));
  });

  // µ typed as a sign or as a letter, and é as one character or two, are one name.
  const spellings = new Map([...declared.keys()].map((name) => [name.normalize("NFKC"), name]));
  const spell = (name: string): string =>
    declared.has(name) ? name : (spellings.get(name.normalize("NFKC")) ?? name);
  const known = (): string[] => [...declared.keys()];
  let characters = 0;
  function textOf(source: string, value: unknown): string {
    if (typeof value !== "string" && !Number.isFinite(value))
      reject(`model: ${source}`, "an expression", value);
    const text = String(value);
    if ((characters += text.length) <= MAX_TEXT_LENGTH) return text;
    throw new ParseError(
      `${source}: the model has more than ${MAX_TEXT_LENGTH} characters of equations`,
      source,
    );
  }
  const parsed: string[] = [];
  const resolve = (name: string): Node | undefined => values.get(spell(name));
  function parseText(source: string, text: string, onPart?: Names["onPart"]): Node {
    parsed.push(text);
    return parse(text, source, graph, { resolve, known, onPart });
  }
  const expression: Reader["expression"] = (source, value, onPart) =>
    parseText(source, textOf(source, value), onPart);

  // Only messages need the parts' texts, so they are read again on demand.
  let parts: Map<Node, string> | undefined;
  function readParts(): Map<Node, string> {
    const found = new Map<Node, string>();
    const onPart = (node: Node, text: string): unknown => found.has(node) || found.set(node, text);
    for (const text of parsed) parse(text, "model", graph, { resolve, onPart });
    return found;
  }

  const texts = new Map(terms.map(([name, value]) => [name, textOf(`define.${name}`, value)]));
  function termsIn(name: string): string[] {
    const used: string[] = [];
    const scratch = new Graph();
    const note = (word: string): Node | undefined => {
      if (texts.has(spell(word))) used.push(spell(word));
      else if (!values.has(spell(word))) return undefined;
      return scratch.load({ bank: Kind.Time, offset: 0 });
    };
    parse(texts.get(name)!, `define.${name}`, scratch, { resolve: note, known });
    return used;
  }
  for (const name of dependencyOrder(new Map(terms.map(([name]) => [name, termsIn(name)])))) {
    values.set(name, parseText(`define.${name}`, texts.get(name)!));
  }

  const { equations, bounds, events = [] } = spec;
  if (!isRecord(equations)) reject("model: equations", "an object", equations);
  for (const name of Object.keys(equations)) {
    if (stateNames.has(name)) continue;
    throw new ArgumentError(
      `model: equations has ${show(name)}, which is not in state${suggest(name, [...stateNames.keys()])}`,
    );
  }
  const slopes = state.map(([name]) => {
    if (Object.hasOwn(equations, name)) return expression(`equations.${name}`, equations[name]);
    throw new ArgumentError(
      `model: the state ${show(name)} has no equation; one that stays constant has the equation "0"`,
    );
  });
  if (!Array.isArray(events) || events.length > MAX_EVENTS)
    reject("model: events", `a list of at most ${MAX_EVENTS}`, events);
  const series = inputs.map(([name, input]) => checkSeries(`model: inputs.${name}`, input));
  const reader = { stateNames, expression };
  const parsedBounds = parseBounds(bounds, reader);
  const parsedEvents = Array.from(events, (event, i) => parseEvent(`events[${i}]`, event, reader));

  const [initial, defaults] = [numbers("state", state), numbers("params", params)];
  return {
    graph,
    stateNames,
    paramNames,
    inputNames,
    slopes,
    state: initial,
    params: defaults,
    inputs: series,
    bounds: parsedBounds,
    events: parsedEvents,
    textOf: (node) => (parts ??= readParts()).get(node),
    spec: {
      state: byName(stateNames, (i) => initial[i]),
      params: byName(paramNames, (i) => defaults[i]),
      inputs: byName(inputNames, (i) => series[i]),
      ...JSON.parse(
        JSON.stringify({ define: Object.fromEntries(texts), equations, bounds, events }, asPlain),
      ),
    },
  };
}

/** JSON has no typed arrays, and no Infinity, which as a bound is no bound. */
function asPlain(_key: string, value: unknown): unknown {
  if (value === Infinity || value === -Infinity) return undefined;
  return listOf(value) && !Array.isArray(value) ? Array.from(checkNumbers("at", value)) : value;
}
