// A model's JSON, checked and parsed into one graph.

import { countOf, type Axes } from "../expr/axes.js";
import { walk, type Graph, type Node } from "../expr/graph.js";
import { isBuiltIn } from "../expr/parse.js";
import { countWork, indexOf, listed, readAt } from "../expr/structure.js";
import { MAX_ELEMENTS, valuesOver, weightOf, withOneBudget } from "../expr/values.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkOptions, isRecord, reject, show, suggest } from "../runtime/validate.js";
import { parseBounds, type Bound } from "./bounds.js";
import { checkNoGaps, isSparse, readGiven, readSparse, type Given } from "./constants.js";
import { checkTotal, Declarations, splitKey, type Declaration } from "./declarations.js";
import { parseEvents, type ParsedEvent } from "./events.js";
import { checkSeries, type Series } from "./inputs.js";
import { headOf, layoutOf, shapeOf, type Layout } from "./layout.js";
import { byName, indexNames, Kind, type NameIndex } from "./names.js";
import { checkNumbers, listOf } from "./numbers.js";
import { isReserved, Reader } from "./reader.js";
import type { ModelSpec } from "./spec.js";
import { checkTable, inputFunction, tableFunction } from "./tables.js";
import { inDependencyOrder } from "./terms.js";

/** A term to report, with the indices that it was declared with. */
export type Output = readonly [term: Node, axes: Axes];

export interface Equations {
  readonly graph: Graph;
  /** The model again, as plain data and typed arrays that share nothing with the caller's. */
  readonly spec: ModelSpec;
  readonly state: Layout;
  readonly params: Layout;
  readonly outputs: Layout;
  readonly inputNames: NameIndex;
  readonly inputs: Series[];
  /** The lists of the tables, whose numbers follow the inputs'. */
  readonly tables: Series[];
  /** For each event of the spec, the indices that it ranges over. */
  readonly eventAxes: Axes[];

  /** In the order of the layouts: a load for each name, or once it is unrolled, for each element. */
  readonly stateLeaves: Node[];
  readonly paramLeaves: Node[];
  readonly slopes: Node[];
  readonly outputTerms: Output[];
  readonly bounds: Bound[];
  readonly events: ParsedEvent[];
  /** Some term has indices, so its programs are loops. */
  readonly isShaped: boolean;
  /** A node as the model wrote it, if it did. */
  textOf(node: Node): string | undefined;
}

const SECTIONS = [
  "indices",
  "constants",
  "state",
  "params",
  "define",
  "equations",
  "inputs",
  "tables",
  "bounds",
  "events",
  "outputs",
  "name",
  "description",
];

/** Of the indices of any one term, and of the operations in one evaluation of all of them. */
const MAX_TERM_ELEMENTS = 2 ** 26;
const MAX_WORK = 2 ** 29;

export const parseModel = (spec: unknown): Equations => withOneBudget(() => readModel(spec));

function readModel(spec: unknown): Equations {
  if (!isRecord(spec)) reject("model: the model", "an object with state and equations", spec);
  checkOptions("model", spec, SECTIONS);
  const declarations = new Declarations(spec);
  const [states, params] = ["state", "params"].map((key) => declarations.readValues(key));
  const [inputs, tables] = ["inputs", "tables"].map((key) => declarations.read(key, false));
  const [terms, constants] = ["define", "constants"].map((key) => declarations.read(key));
  const reader = new Reader(declarations);
  const { graph } = reader;

  // A model without states gets one that stays 0, so that it has steps to watch its events in.
  const [state, paramLayout] = [layoutOf(states, 1), layoutOf(params)];
  const leavesOf = (entries: Declaration[], bank: Kind): Node[] =>
    entries.map(({ name, axes }, offset) => {
      const leaf = graph.load({ bank, offset }, false, axes);
      reader.define(name, leaf, axes);
      return leaf;
    });
  const [stateLeaves, paramLeaves] = [leavesOf(states, Kind.State), leavesOf(params, Kind.Param)];
  leavesOf(inputs, Kind.Input);
  // Until their turn, so that a constant that reads one is told why it cannot.
  for (const { name, axes } of terms)
    reader.define(name, graph.load({ bank: Kind.Time, offset: 0 }), axes);

  const series = inputs.map(({ source, value }) => checkSeries(`model: ${source}`, value));
  inputs.forEach(({ name }, i) =>
    reader.defineFunction(name, inputFunction(graph, name, i, series[i])),
  );
  const lists: Series[] = [];
  const keptTables = tables.map(({ name, source, value }) => {
    if (isBuiltIn(name) || isReserved(name))
      throw new ArgumentError(`model: tables: ${show(name)} is taken by a built-in function`);
    const table = checkTable(`model: ${source}`, value);
    reader.defineFunction(name, tableFunction(graph, name, table, lists, series.length));
    return [name, table];
  });

  const keptConstants = readConstants(constants, reader);
  const [keptState, keptParams] = [
    readValues(states, state, reader),
    readValues(params, paramLayout, reader),
  ];
  const texts = new Map(terms.map((term) => [term, reader.textOf(term.source, term.value)]));
  const defined = new Map<string, Output>();
  for (const term of inDependencyOrder(texts, declarations)) {
    const [node] = reader.parse(term.source, texts.get(term)!, { axes: term.axes });
    reader.define(term.name, node, term.axes);
    defined.set(term.name, [node, term.axes]);
  }

  const reported = readOutputs(spec.outputs, defined, declarations);
  if (!states.length && !reported.length)
    throw new ArgumentError(
      "model: state must have at least one entry, unless the model has outputs",
    );
  const slopes = readSlopes(spec.equations ?? (states.length ? undefined : {}), states, reader);
  if (!states.length) {
    stateLeaves.push(graph.load({ bank: Kind.State, offset: 0 }));
    slopes.push(graph.constant(0));
  }
  const bounds = parseBounds(spec.bounds, state.names, stateLeaves, reader);
  const events = parseEvents(spec.events, state.names, stateLeaves, reader);
  const outputTerms = reported.map(({ name }) => defined.get(name)!);
  const inputNames = indexNames(inputs.map(({ name }) => name));
  const unlessEmpty = (key: string, entries: unknown[][]): object =>
    entries.length ? { [key]: Object.fromEntries(entries) } : {};
  const equations: Equations = {
    graph,
    state,
    params: paramLayout,
    outputs: layoutOf(reported),
    inputNames,
    inputs: series,
    tables: lists,
    eventAxes: events.map(({ axes }) => axes),
    stateLeaves,
    paramLeaves,
    slopes,
    outputTerms,
    bounds,
    events,
    isShaped: declarations.indices.size > 0,
    textOf: (node) => reader.writtenAs(node),
    spec: {
      ...unlessEmpty(
        "indices",
        [...declarations.indices].map(([name, { size }]) => [name, size]),
      ),
      ...unlessEmpty("constants", keptConstants),
      ...unlessEmpty("tables", keptTables),
      state: keptState,
      params: keptParams,
      inputs: byName(inputNames, (i) => series[i]),
      ...JSON.parse(
        JSON.stringify(
          {
            define: Object.fromEntries([...texts].map(([{ key }, text]) => [key, text])),
            equations: spec.equations ?? {},
            bounds: spec.bounds,
            events: spec.events ?? [],
            outputs: spec.outputs,
          },
          asPlain,
        ),
      ),
    },
  };
  if (equations.isShaped) checkWork(equations);
  return equations;
}

/** All the terms that a model evaluates. */
export const rootsOf = ({ slopes, outputTerms, bounds, events }: Equations): Node[] => [
  ...slopes,
  ...outputTerms.map(([term]) => term),
  ...bounds.map(({ limit }) => limit),
  ...events.flatMap(({ when, timeTerms, every, set }) =>
    [when, every, ...timeTerms, ...set.map(({ value }) => value)].filter(
      (term) => term !== undefined,
    ),
  ),
];

/** The first evaluation also works out the constants. Larger ones are read only in part. */
export const countFirstWork = (roots: readonly Node[]): number =>
  walk(roots)
    .filter(({ op, axes, isConstant }) => op >= 0 && isConstant && countOf(axes) <= MAX_ELEMENTS)
    .reduce((sum, node) => sum + weightOf(node) * countOf(node.axes), countWork(roots));

function checkWork(equations: Equations): void {
  const roots = rootsOf(equations);
  for (const node of walk(roots, ({ isConstant }) => isConstant)) {
    const count = countOf(node.axes);
    if (count <= MAX_TERM_ELEMENTS || node.isConstant) continue;
    const text = equations.textOf(node);
    throw new ArgumentError(
      `model: ${text ? show(text) : "a term"} ranges over ${node.axes.map(({ name }) => name).join(" × ")}, which makes ${count} elements; the limit is ${MAX_TERM_ELEMENTS}, and a sparse factor would visit only its entries`,
    );
  }
  const work = countFirstWork(roots);
  if (work > MAX_WORK)
    throw new ArgumentError(
      `model: one evaluation takes ${work} operations; the limit is ${MAX_WORK}`,
    );
}

/** The term that a name's value stands for. */
function termOf({ source, axes }: Declaration, given: Given, reader: Reader): Node {
  if (typeof given === "number") return reader.graph.constant(given);
  if (typeof given !== "string") return listed(reader.graph, axes, given);
  const term = reader.expression(source, given, { axes });
  if (term.isConstant) return term;
  throw new ArgumentError(`model: ${source} may read only indices and constants`);
}

function readConstants(constants: Declaration[], reader: Reader): [string, unknown][] {
  const texts = new Map(
    constants.map((each) => [each, typeof each.value === "string" ? each.value : ""]),
  );
  const kept = new Map<Declaration, unknown>();
  for (const constant of inDependencyOrder(texts, reader.declarations)) {
    const { name, source, axes, value } = constant;
    if (isSparse(value)) {
      const matrix = readSparse(constant);
      reader.define(name, listed(reader.graph, axes, matrix), axes);
      kept.set(constant, { rows: matrix.rows(), columns: matrix.columns, values: matrix.values });
      continue;
    }
    const given = readGiven(constant);
    if (typeof given !== "string") checkNoGaps(source, typeof given === "number" ? [given] : given);
    reader.define(name, termOf(constant, given, reader), axes);
    kept.set(constant, given);
  }
  return constants.map((constant) => [constant.key, kept.get(constant)]);
}

/** Fills a layout's values, and returns its section as the model keeps it. */
function readValues(
  entries: Declaration[],
  { variables, values }: Layout,
  reader: Reader,
): Record<string, Given> {
  return byName(indexNames(entries.map(({ key }) => key)), (i) => {
    const { offset, size } = variables[i];
    const given = readGiven(entries[i]);
    if (typeof given === "number") values.fill(given, offset, offset + size);
    else values.set(valuesOver(termOf(entries[i], given, reader), entries[i].axes), offset);
    return given;
  });
}

function readOutputs(
  outputs: unknown = [],
  defined: Map<string, Output>,
  declarations: Declarations,
): { name: string; axes: Axes }[] {
  if (!Array.isArray(outputs) || outputs.some((name) => typeof name !== "string"))
    reject("model: outputs", "a list of names in define", outputs);
  const names = new Set(outputs.map((key) => declarations.spell(splitKey(key)[0])));
  return checkTotal(
    "outputs",
    [...names].map((name) => {
      const [term, axes] = defined.get(name) ?? [];
      const fail = (problem: string): never => {
        throw new ArgumentError(`model: outputs: ${show(name)} ${problem}`);
      };
      if (!term || !axes) return fail(`is not in define${suggest(name, [...defined.keys()])}`);
      if (walk([term]).some(({ bank }) => bank === Kind.Step))
        fail("reads dt, which a sample does not have");
      return { name, axes };
    }),
  );
}

/** An equation's key may call the state's indices by other names of the same sizes. */
function readSlopes(equations: unknown, states: Declaration[], reader: Reader): Node[] {
  if (!isRecord(equations)) reject("model: equations", "an object", equations);
  const names = new Set(states.map(({ name }) => name));
  const keys = new Map<string, string>();
  for (const key of Object.keys(equations)) {
    const [name] = splitKey(key);
    if (!names.has(name))
      throw new ArgumentError(
        `model: equations has ${show(name)}, which is not in state${suggest(name, [...names])}`,
      );
    reader.declarations.axesIn(`equations.${key}`, splitKey(key)[1]);
    if (keys.has(name))
      throw new ArgumentError(`model: equations has both ${show(keys.get(name))} and ${show(key)}`);
    keys.set(name, key);
  }
  return states.map((state) => {
    const key = keys.get(state.name);
    if (key === undefined)
      throw new ArgumentError(
        `model: the state ${show(state.name)} has no equation; one that stays constant has the equation "0"`,
      );
    const [source, inside] = [`equations.${key}`, splitKey(key)[1]];
    const axes = inside === undefined ? state.axes : reader.declarations.axesIn(source, inside);
    if (`${shapeOf({ ...state, axes })}` !== `${shapeOf(state)}`)
      throw new ShapeError(
        `model: ${source} does not have the shape of the state ${headOf(state)}, which is ${show(shapeOf(state))}`,
      );
    const slope = reader.expression(source, equations[key], { axes });
    if (axes.every((axis, k) => axis === state.axes[k])) return slope;
    return readAt(
      reader.graph,
      slope,
      new Map(axes.map((axis, k) => [axis, indexOf(reader.graph, state.axes[k])])),
    );
  });
}

/** JSON has no typed arrays, and no Infinity, which as a bound is no bound. */
function asPlain(_key: string, value: unknown): unknown {
  if (value === Infinity || value === -Infinity) return undefined;
  return listOf(value) && !Array.isArray(value) ? Array.from(checkNumbers("at", value)) : value;
}
