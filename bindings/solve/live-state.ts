// A stepper's `state`. Its arrays are JavaScript's own, since growth would detach views of wasm
// memory; so it is copied out after each advance, and compared before the next.

import { odePart } from "../generated/parts.js";
import type { Variable } from "../model/layout.js";
import { byName } from "../model/names.js";
import { ArgumentError } from "../runtime/errors.js";
import { listed } from "../runtime/json.js";
import { views } from "../runtime/memory.js";
import { readElements, SHORT_ARRAY } from "./members.js";
import { floatsOf, reportedBy, type Floats } from "./results.js";
import type { Run } from "./run.js";

/** NaN equals itself here, as in a member that has failed. */
const differ = (a: unknown, b: number): boolean => a !== b && (a === a || b === b);

export class LiveState {
  /** By name, or for a system without names, one array. */
  readonly state: Record<string, number | Floats> | Floats;
  private readonly variables: readonly Variable[];
  private readonly firstOutput: number;
  /** Members × elements for each variable, unless it is a number. */
  private readonly arrays: (Floats | undefined)[];
  /** Where the outputs are in the core's float64. */
  private outputIndex = 0;
  /** The core's copy of each long array of one member, until growth detaches it. */
  private readonly sources: (Floats | undefined)[] = [];

  constructor(
    private readonly run: Run,
    hasMembers: boolean,
    state?: LiveState["state"],
  ) {
    const { system, values } = run.call;
    const reported = system.state && reportedBy(system);
    const Type = floatsOf(run.settings);
    this.variables = reported?.variables ?? values.state.variables;
    this.firstOutput = reported?.firstOutput ?? 1;
    this.arrays = this.variables.map(({ axes, size }) =>
      hasMembers || axes.length ? listed(new Type(size * run.capacity)) : undefined,
    );
    this.state =
      state ?? (reported ? byName(reported.names, (i) => this.arrays[i] ?? NaN) : this.arrays[0]!);
  }

  /** The state as it is now, which later advances leave alone. */
  snapshot(): unknown {
    const copy = structuredClone(this.state);
    for (const value of ArrayBuffer.isView(copy) ? [copy] : Object.values(copy))
      if (typeof value !== "number") listed(value);
    return copy;
  }

  refresh(): void {
    const { run, variables, arrays, firstOutput, sources } = this;
    const members = run.capacity;
    const state = this.state as Record<string, number | Floats>;
    if (firstOutput < variables.length) this.outputIndex = run.report();
    let source = run.floats();
    let at = run.stateIndex();
    for (let i = 0; i < variables.length; i++) {
      if (i === firstOutput) {
        source = views().f64;
        at = this.outputIndex;
      }
      const variable = variables[i];
      const array = arrays[i];
      const { name, offset, size } = variable;
      if (name) state[name] = array ?? source[at + offset];
      if (!array) continue;
      if ((size === 1 || members === 1) && array.length > SHORT_ARRAY) {
        const first = at + offset * members;
        if (!sources[i]?.length) sources[i] = source.subarray(first, first + array.length);
        array.set(sources[i]!);
      } else
        for (let m = 0; m < members; m++)
          readElements(array, m * size, source, at + m, members, variable);
    }
  }

  /** The states that were written to since `refresh`, as `set` takes them; undefined if there are none. */
  written(where: string): Record<string, unknown> | Floats | undefined {
    const { run, variables, arrays, firstOutput } = this;
    const members = run.capacity;
    const state = this.state as Record<string, unknown>;
    let changes: [string, unknown][] | undefined;
    let source = run.floats();
    let at = run.stateIndex();
    for (let i = 0; i < variables.length; i++) {
      if (i === firstOutput) {
        source = views().f64;
        at = this.outputIndex;
      }
      const { name, offset, size } = variables[i];
      const array = arrays[i];
      const value = name ? state[name] : array;
      let isChanged = array ? value !== array : differ(value, source[at + offset]);
      const isUntouched =
        array && members === 1 && i < firstOutput && this.isCopyOf(array, at + offset);
      for (let m = 0; array && !isUntouched && m < members && !isChanged; m++)
        isChanged = differs(array, m * size, source, at + offset * members + m, members, size);
      if (!isChanged) continue;
      if (!name) return array;
      if (i >= firstOutput) {
        const error = new ArgumentError(
          `${where}: state.${name} was written to, but it is an output; write the states that it is made of`,
        );
        this.restore(i);
        throw error;
      }
      (changes ??= []).push([name, value]);
    }
    return changes && Object.fromEntries(changes);
  }

  /** Whether a grid's array has the bits of the states from `at` on. The core compares several times as fast. */
  private isCopyOf(array: Floats, at: number): boolean {
    const { run } = this;
    if (!run.call.system.isLooped || array.length < 256) return false;
    const spare = run.spareBuffer();
    run.floats().set(array, spare / array.BYTES_PER_ELEMENT);
    return !!odePart().areIdentical(spare, at * array.BYTES_PER_ELEMENT, array.byteLength);
  }

  /** Takes back what was written to an output. */
  private restore(i: number): void {
    const { run, outputIndex } = this;
    const [variable, array] = [this.variables[i], this.arrays[i]];
    (this.state as Record<string, unknown>)[variable.name] =
      array ?? views().f64[outputIndex + variable.offset];
    for (let m = 0; array && m < run.capacity; m++)
      readElements(array, m * variable.size, views().f64, outputIndex + m, run.capacity, variable);
  }

  /** The same `state` for a run with other members. Those that both have keep their values. */
  resized(run: Run): LiveState {
    const next = new LiveState(run, true, this.state);
    next.refresh();
    next.arrays.forEach((array, i) => array!.set(this.arrays[i]!.subarray(0, array!.length)));
    return next;
  }

  /** Takes the values of `other` that `given`, an argument of `set`, names. */
  copy(other: LiveState, given: unknown): void {
    const [to, from] = [this.state, other.state] as Record<string, unknown>[];
    this.variables.forEach(({ name }, i) => {
      if (name && !Object.hasOwn(Object(given), name)) return;
      if (this.arrays[i]) this.arrays[i].set(other.arrays[i]!);
      else to[name] = from[name];
    });
  }

  /** The length of `toList`. */
  get size(): number {
    return this.variables.reduce((sum, { size }) => sum + size, 0) * this.run.capacity;
  }

  /** A model's values, one variable after another. */
  toList(): Float64Array {
    const list = new Float64Array(this.size);
    let at = 0;
    this.variables.forEach(({ name, size }, i) => {
      list.set(this.arrays[i] ?? [(this.state as Record<string, number>)[name]], at);
      at += size * this.run.capacity;
    });
    return list;
  }

  fromList(list: Float64Array): void {
    let at = 0;
    this.variables.forEach(({ name }, i) => {
      const array = this.arrays[i];
      if (array) array.set(list.subarray(at, (at += array.length)));
      else (this.state as Record<string, number>)[name] = list[at++];
    });
  }

  hasNaN(member: number): boolean {
    return this.variables.some(
      ({ size }, i) =>
        i < this.firstOutput &&
        this.arrays[i]!.subarray(member * size, (member + 1) * size).some(Number.isNaN),
    );
  }
}

function differs(
  array: Floats,
  from: number,
  source: Floats,
  at: number,
  pitch: number,
  size: number,
): boolean {
  for (let k = 0; k < size; k++, at += pitch) {
    const value = array[from + k];
    if (value !== source[at] && differ(value, source[at])) return true;
  }
  return false;
}
