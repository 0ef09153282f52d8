// What a run needs of the thing that it integrates.

import { Shape, type Control } from "../generated/abi.js";
import type { Analysis } from "../linear/analysis.js";
import type { Series } from "../model/inputs.js";
import type { Declared, Layout } from "../model/layout.js";
import type { NameIndex } from "../model/names.js";
import type { Point } from "../plan/diagnosis.js";
import type { Method, MethodName } from "../plan/method.js";
import type { Storage } from "../runtime/storage.js";
import type { Labels } from "./labels.js";
import type { FloatType, Warning } from "./types.js";

/** What decides the code that a call runs. */
export interface Scheme {
  readonly method: Method;
  /** The method for stretches that are stiff. */
  readonly stiffMethod?: Method;
  readonly control: Control;
  readonly narrow: boolean;
  /** Steps are to land on jumps and narrow features. */
  readonly locate: boolean;
}

/** A model, a callback or a linear system. */
export interface System {
  /** A model's names. Without names, the call gives the states as a list. */
  readonly state?: Layout;
  readonly params?: Layout;
  readonly outputs?: Layout;
  readonly inputNames?: NameIndex;
  readonly inputs?: readonly Series[];
  /** The lists of a model's tables. */
  readonly tables?: readonly Series[];
  /** For each of a model's events, the indices that it ranges over. */
  readonly events?: readonly Pick<Declared, "axes">[];
  readonly triggers?: readonly TriggerReads[];
  /** Its runs hold one member at a time. */
  readonly isLooped?: boolean;
  /** It is small, and no event, switch, input or narrow feature can cut its steps short. */
  readonly isSmooth?: boolean;
  /** Of a shaped model: the operations to work out its constants and evaluate all of it once. */
  readonly firstWork?: number;
  /** The operations in one report of its outputs. */
  readonly outputWork?: number;
  /** Some event ends the solve. */
  readonly mayStop?: boolean;
  /** The length that a list of states must have. */
  readonly size?: number;
  readonly readsDt?: boolean;
  /** Defaults of its own. */
  readonly method?: MethodName;
  readonly dtype?: FloatType;
  readonly saveAt?: "end";
  /** A standalone module, which has no other method or dtype. */
  readonly isBuilt?: boolean;

  hasPositions?(): boolean;
  backend(where: string, scheme: Scheme, states: number, members: number): Backend;
  /** Of the Jacobian's pattern, if that is known. The first call works it out. */
  analysis?(where: string, scheme: Scheme): Analysis;
  /** Why a state's equation, or its new value after one of the core's events, is not finite at a point. */
  diagnose?(point: Point, state: number, event?: number): string | undefined;
}

/** The elements of the states and parameters that an event's trigger reads, as starts and ends. */
export interface TriggerReads {
  readonly state: (readonly [number, number])[];
  readonly params: (readonly [number, number])[];
  /** How many of the core's triggers it is. */
  readonly elements: number;
}

/** How one run evaluates its system. */
export interface Backend {
  /** The core's Shape, and what its addresses are to point at. */
  readonly shape: ArrayLike<number>;
  readonly rules?: ArrayLike<number>;
  readonly traits?: ArrayLike<number>;
  readonly compiled: boolean;
  readonly warnings?: readonly Warning[];
  labels?(): Labels;
  /** The wasm memory that `install` fills; a multiple of 16. */
  readonly bytes: number;
  install?(run: number, pointer: number): void;
  /** Installs a task that the core asks for, in zeroed memory from `allocate`. */
  provide?(run: number, task: number, allocate: (bytes: number) => number): void;
  /** Called before each stretch of work, since other runs may have come between. */
  enter?(run: number): void;
  leave?(): void;
  /** What it borrows or owns besides, and how to free what it owns. */
  storages?(): Iterable<Storage>;
  dispose?(): void;
  /** Replaces a callback's `params`. */
  setParams?(params: unknown): void;
}

/** The Shape of a system whose equations cannot be looked into. */
export function opaqueShape(
  states: number,
  narrow: boolean,
  work: number,
  readsTime: boolean,
): number[] {
  const shape: number[] = Array(Shape.BYTES / 4).fill(0);
  shape[Shape.states / 4] = states;
  shape[Shape.narrow / 4] = +narrow;
  shape[Shape.lanes / 4] = 1;
  shape[Shape.work / 4] = work;
  shape[Shape.readsTime / 4] = +readsTime;
  return shape;
}
