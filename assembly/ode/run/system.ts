// The contract between the solver and what it integrates. Functions take the system as a type
// argument, so that its constants fold and a module links only what it uses.

import { Control, Settings } from "./settings";
import { Shape } from "./shape";

/** What a system may need. Code for the rest is not linked. */
export enum Feature {
  /** Step control by `rtol` and `atol`. */
  Tolerance = 1 << 0,
  Classic = 1 << 1,
  Courant = 1 << 2,
  Rosenbrock = 1 << 3,
  Verlet = 1 << 4,
  /** Members change method as stiffness comes and goes. */
  Stiffness = 1 << 5,
  /** Task.Survey. */
  Surveys = 1 << 6,
  Triggers = 1 << 7,
  Schedules = 1 << 8,
  Switches = 1 << 9,
  Sliding = 1 << 10,
  /** Or tables. */
  Inputs = 1 << 11,
  /** The system may have no fused step. */
  Unfused = 1 << 12,
  /** Stopping on the residue. */
  Residue = 1 << 13,
  /** Quiet fixed steps in one go. */
  QuietSteps = 1 << 14,
  /** Buffers are worked on as vectors, if the module has SIMD. */
  Vectors = 1 << 15,
  /** Many members, a log and a limit on work. */
  Members = 1 << 16,
  /** Some state has Trait.Regrows. */
  Regrowth = 1 << 17,
  /** With Members: the Jacobian may have no pattern, or one that is factored in these forms. */
  Opaque = 1 << 24,
  BandLu = 1 << 25,
  SparseLu = 1 << 26,
  /** The system may be a shaped model, or another with many states in one lane. */
  Grids = 1 << 27,
}

/** A system's computations. All read the frame, and none keeps anything between calls. */
export enum Task {
  /** output ← f(t, input). */
  Slope,
  /** The same, blended on the switches that lanes slide along. */
  SlidingSlope,
  /** The same, for the positions alone. */
  Drift,
  /** Fills the frame's rows of terms that depend on parameters alone. */
  Setup,
  /** `tryStep`, traced into one program. */
  Step,
  /** `takeGridStep`, traced and repeated `input` times. */
  Steps,
  /** `advance`, traced into loops. It leaves out the slopes. */
  Advance,
  /** output ← a row for each entry of the Jacobian's pattern, then ∂f/∂t; see step/workspace.ts. */
  Jacobian,
  /** output ← how much of f(t, input) is noise, from rounding and from the states' tolerances. */
  Noise,
  /** Row.Alarm ← what the step whose control points are `input` may hold. */
  Survey,
  /** The WatchRows from Start to Monotony, over the part of that step from Row.From to Row.To. */
  Enclose,
  /** Row.Clearance ← how far the aimed-at functions are from crossing, at Row.To. */
  Probe,
  /** output ← the states at Row.To; in float32, then a buffer of their change until there. */
  Interpolate,
  /** WatchRow.Value and Guard at the states `input`. */
  Watch,
  /** WatchRow.Value, and those from Rate on, at the states `input` with the slopes `output`. */
  Observe,
  /** output ← the states after the event in Row.Event. */
  Jump,
  /**
   * Of a system with tangents, at an instant. The first notes, before anything happens, how the instant
   * moves. Row.Clearance is how blurred its time is, and Row.From 1 if it is the member's first.
   */
  Arrive,
  /** output ← the states once the modes have settled. */
  Depart,
  /** The frame's rows of outputs, at the states `input`. */
  Outputs,
  Count,
}

/** Where a run's records are, from its System on. Constants fold into the loads that read them. */
export enum Header {
  Shape = 128,
  Settings = 224,
  Log = 320,
  Roster = 368,
  Method = 480,
  StiffMethod = 576,
  Bytes = 672,
}

/** A tiny model's header goes on with its one lane and clock. */
export enum TinyHeader {
  Lane = Header.Bytes,
  Clock = Lane + 64,
  Bytes = Clock + 80,
}

@unmanaged
export abstract class System {
  @inline get shape(): Shape {
    return changetype<Shape>(changetype<usize>(this) + Header.Shape);
  }

  @inline get settings(): Settings {
    return changetype<Settings>(changetype<usize>(this) + Header.Settings);
  }

  /** The records of step/ and events/, which only those read. */
  method: usize;
  watches: usize;

  // Where the block is; see block.ts.
  frame: usize;
  frameRowBytes: usize;
  rowBytes: usize;
  buffers: usize;
  bufferBytes: usize;
  controlPoints: usize;
  slopes: usize;
  /** The lanes that can hold a member of their own. */
  seatCount: i32;
  /** Task.Slope, or Task.SlidingSlope while a lane slides. */
  slopeTask: Task;
  /** All lanes have one step size. */
  sharesStep: bool;
  /** Some state's tolerance follows its size. */
  followsSize: bool;
  /** Operations so far in this call. */
  work: f64;
  /** From the host, or 0: past this much work, a search or an instant is given up. */
  workLimit: f64;
  /** The next free address, while the run is laid out. */
  cursor: u64;

  /** A constant: the Features that the system may need. */
  abstract get features(): i32;
  /** These three repeat `shape`, as constants where the system can. */
  abstract get states(): i32;
  abstract get narrow(): bool;
  abstract get lanes(): i32;

  abstract evaluate(task: Task, input: usize, output: usize): void;

  /** Zeroed memory for the stiff method, or 0. If this folds to −1, it is part of the layout. */
  abstract allocateLater(bytes: f64): usize;
}

/** Whether the system may need any of `features`. A system can also list `unusedFeatures`. */
@inline
export function has<S extends System>(features: Feature): bool {
  // The first test is a constant, so that the compiler never reaches the tables of what it lacks.
  return (
    (changetype<S>(0).features & features) != 0 &&
    (!isDefined(changetype<S>(0).unusedFeatures) ||
      (changetype<S>(0).features & features & ~changetype<S>(0).unusedFeatures) != 0)
  );
}

/** Whether this is a model of `gridstep build --tiny`: it has one lane and one control, and no log or limit on work. */
@inline
export function isTiny<S>(): bool {
  if (isDefined(changetype<S>(0).isTiny)) return changetype<S>(0).isTiny;
  else return false;
}

/** A lane's number, as a constant where there can be no other: the optimiser keeps a loop of one turn. */
@inline
export function foldLane<S>(lane: i32): i32 {
  return isTiny<S>() ? 0 : lane;
}

/** Whether a host may ask for samples, read notes and limit the work. */
@inline
export function isObserved<S extends System>(): bool {
  return has<S>(Feature.Members) && !isTiny<S>();
}

/** Whether so much more work would pass the limit. */
@inline
export function overruns<S extends System>(s: S, work: f64 = 0): bool {
  return isObserved<S>() && s.workLimit != 0 && s.work + work > s.workLimit;
}

/**
 * Whether each state has a peak and, in float32, a carry. They would double the memory of a large
 * static solver, which has to fit the arena that its user sized for it.
 */
@inline
export function keepsScales<S extends System>(): bool {
  return has<S>(Feature.Members) || !has<S>(Feature.Vectors);
}

@inline
export function compensates<S extends System>(s: S): bool {
  return keepsScales<S>() && s.narrow;
}

/** Folds to true for a system that has no controller. */
@inline
export function isFixed<S extends System>(s: S): bool {
  return (
    !has<S>(Feature.Tolerance | Feature.Classic | Feature.Courant) ||
    (!isTiny<S>() && s.settings.control == Control.Fixed)
  );
}

@inline
export function hasTolerance<S extends System>(s: S): bool {
  return has<S>(Feature.Tolerance) && (isTiny<S>() || s.settings.control == Control.Tolerance);
}

@inline
export function surveys<S extends System>(s: S): bool {
  return has<S>(Feature.Surveys) && s.shape.surveys != 0;
}

@inline
export function seats<S extends System>(s: S): i32 {
  return ASC_FEATURE_SIMD && has<S>(Feature.Members) ? s.seatCount : 1;
}

/** Takes the next `bytes` of the memory that is being laid out. */
export function take(s: System, bytes: u64): usize {
  const start = <usize>s.cursor;
  s.cursor += (bytes + 15) & ~15;
  return start;
}
