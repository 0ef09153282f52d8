// The core runs its own step on symbols instead of numbers, and reports each operation; this file
// builds the graph of them.

import type { Graph, Node } from "../expr/graph.js";
import { Header, HostedSystem, Op, Settings, Shape, Task, type Control } from "../generated/abi.js";
import { odePart } from "../generated/parts.js";
import { hostFunctions } from "../runtime/core.js";
import { views, withScratch } from "../runtime/memory.js";
import type { Method } from "./method.js";
import type { ShapeRecords } from "./shape.js";

/** What `traceStep` asks for. */
const SCRATCH_BYTES = 4096;

/** The graph that a trace goes into, and its loads for the run's memory. */
export interface Recorder {
  readonly graph: Graph;
  row(row: number): Node;
  cell(buffer: number, state: number): Node;
  /** `value` in the type of `place`. */
  convert(place: Node, value: Node): Node;
  /** What a task stores, from one buffer into another. `read` gives what a place holds by now. */
  evaluate(task: Task, input: number, output: number, read: (place: Node) => Node): [Node, Node][];
}

export interface Trace {
  /** What each place holds in the end. */
  readonly stored: Map<Node, Node>;
  /** The places that were read before they were written. */
  readonly loaded: Set<Node>;
  /** The buffer of the first control point. */
  readonly controlPoints: number;
}

/** Of a try, or with `repeats` of a quiet step. */
export function trace(
  recorder: Recorder,
  { words, traits }: ShapeRecords,
  method: Method,
  control: Control,
  repeats: boolean,
): Trace {
  const { graph } = recorder;
  const bytes = Header.Bytes + SCRATCH_BYTES + method.numbers.byteLength + traits.length;
  return withScratch(bytes, "model", (run) => {
    const { u8, u32, f64 } = views();
    const field = (offset: number): number => u32[(run + offset) >>> 2];
    const tableau = run + Header.Bytes + SCRATCH_BYTES;
    u8.fill(0, run, run + bytes);
    f64.set(method.numbers, tableau >>> 3);
    u8.set(traits, tableau + method.numbers.byteLength);
    u32.set(words, (run + Header.Shape) >>> 2);
    u32[(run + Header.Shape + Shape.traits) >>> 2] = tableau + method.numbers.byteLength;
    u32[(run + Header.Settings + Settings.tableau) >>> 2] = tableau;
    u32[(run + Header.Settings + Settings.control) >>> 2] = control;

    const bufferAt = (address: number): number =>
      Math.floor(((address >>> 0) - field(HostedSystem.buffers)) / field(HostedSystem.bufferBytes));
    function placeAt(address: number): Node {
      const offset = (address >>> 0) - field(HostedSystem.buffers);
      if (offset >= 0)
        return recorder.cell(bufferAt(address), (offset % field(HostedSystem.bufferBytes)) / 8);
      return recorder.row(
        ((address >>> 0) - field(HostedSystem.frame)) / field(HostedSystem.frameRowBytes),
      );
    }

    const nodes: Node[] = [];
    const [loaded, stored] = [new Set<Node>(), new Map<Node, Node>()];
    const read = (place: Node): Node => stored.get(place) ?? (loaded.add(place), place);
    Object.assign(hostFunctions, {
      traceOperation: (op, a, b) =>
        nodes.push(
          op === Op.Abs ? graph.apply(op, nodes[a]) : graph.apply(op, nodes[a], nodes[b]),
        ) - 1,
      traceConstant: (value) => nodes.push(graph.constant(value)) - 1,
      traceLoad: (address) => nodes.push(read(placeAt(address))) - 1,
      traceStore: (address, value) =>
        void stored.set(placeAt(address), recorder.convert(placeAt(address), nodes[value])),
      traceTask(part, input, output) {
        for (const [place, value] of recorder.evaluate(
          part,
          bufferAt(input),
          bufferAt(output),
          read,
        ))
          stored.set(place, value);
      },
    } satisfies typeof hostFunctions);
    try {
      odePart().traceStep(run, run + Header.Bytes, +repeats);
    } finally {
      // They would keep the graph alive.
      for (const name of [
        "traceOperation",
        "traceConstant",
        "traceLoad",
        "traceStore",
        "traceTask",
      ] as const)
        delete hostFunctions[name];
    }

    return { stored, loaded, controlPoints: bufferAt(field(HostedSystem.controlPoints)) };
  });
}
