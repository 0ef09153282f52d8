import { Member, Status } from "../generated/abi.js";
import { odePart } from "../generated/parts.js";
import { replaceInputs } from "../model/inputs.js";
import { checkFinite } from "../model/numbers.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { freeBytes, views } from "../runtime/memory.js";
import { Resource } from "../runtime/resource.js";
import { active, type Storage } from "../runtime/storage.js";
import { checkInteger, checkOptions, isRecord } from "../runtime/validate.js";
import { checkCall, type StartOptions } from "./call.js";
import { readEvents } from "./fired.js";
import { FrameClock } from "./frame-clock.js";
import { addWarning, Journal } from "./journal.js";
import { disturbTriggers, refuseNaN } from "./changes.js";
import { LiveState } from "./live-state.js";
import { checkMembers } from "./members.js";
import { isFailure, reasonOf, solveError, statusName } from "./outcome.js";
import { resizedRun } from "./resize.js";
import { floatsOf } from "./results.js";
import { Run, type Drain } from "./run.js";
import { checkNumber, optionNames, plainOptions } from "./settings.js";
import { checkpointOf, type Checkpoint } from "./snapshot.js";
import { checkMember } from "./sweep.js";
import type { System } from "./system.js";
import type { Failure, MemberEvent, SolverOptions, SolveStatus, Stats, Warning } from "./types.js";

export type StepperOptions = StartOptions & { t?: number };

/**
 * A solver that keeps its place, for loops that advance frame by frame.
 * `State` is the type of `state`, `Changes` what `set` takes besides `t` and `dt`, and `Point` an event's state.
 */
export class Stepper<
  State = Record<string, number>,
  Changes = object,
  Point = Record<string, number>,
> extends Resource {
  /** The states and outputs at `t`, updated in place. A state that is written to here counts from the next advance. */
  readonly state: State;
  /** The events that fired in the last advance. */
  readonly events: MemberEvent<Point>[] = [];
  /** Members that have failed, whose states are NaN until `set` gives new ones. */
  readonly failures: Failure[] = [];
  /** What may make the solution other than what was meant. Each is listed once. */
  readonly warnings: Warning[];

  /** @internal */
  run: Run;
  /** @internal */
  readonly system: System;
  /** @internal */
  readonly options: SolverOptions;
  /** @internal */
  readonly journal: Journal;
  /** @internal */
  time: number;
  /** @internal */
  readonly clock: FrameClock;
  /**
   * False after loading a file without the model's own values.
   * @internal
   */
  knowsDefaults = true;
  private live: LiveState;
  /** The states before the last step of a tick, from when they are first needed. */
  private before: LiveState | undefined;
  /** It was made with lists, so no state is a number. */
  private readonly hasMembers: boolean;
  private readonly failed = new Set<number>();
  private advancing = false;

  /** @internal */
  constructor(system: System, options: StepperOptions = {}, hasMembers = false) {
    super();
    const where = "stepper";
    checkOptions(where, options, optionNames("t", "state", "params", "inputs"));
    const call = checkCall(where, system, options, true);
    const { values, settings } = call;
    this.system = system;
    this.options = plainOptions(system, options, settings);
    this.time = checkFinite(`${where}: t`, options.t ?? 0);
    this.clock = new FrameClock(settings.dt);
    // The values of one member of a shaped model look like those of no member in particular.
    this.hasMembers = hasMembers || values.count !== undefined;
    this.run = new Run(call, values.count ?? 1, {}, active.lifetime);
    this.journal = new Journal(this.run);
    this.warnings = this.journal.warnings;
    this.live = new LiveState(this.run, this.hasMembers);
    this.state = this.live.state as State;
    this.run.backend.setParams?.(options.params);
    this.run.resetMembers(this.members, this.time);
    this.run.setValues(values, 0, this.members);
    this.live.refresh();
  }

  /** The time that the states are at. */
  get t(): number {
    return this.time;
  }

  /** The number of members; 1 if the stepper was made without lists. */
  get members(): number {
    return this.run.capacity;
  }

  /** The fraction of a step that `tick` has left over, from 0 to 1. */
  get alpha(): number {
    return this.clock.alpha;
  }

  /** `state` before the last step of a `tick`, updated in place. Draw `previous + alpha*(state - previous)`. */
  get previous(): State {
    return this.earlier().state as State;
  }

  /** @internal */
  earlier(): LiveState {
    if (this.before) return this.before;
    this.run.checkLive("previous");
    const before = new LiveState(this.run, this.hasMembers);
    before.refresh();
    return (this.before = before);
  }

  /** The step that comes next: of many members, the smallest. 0 until the solver has chosen. */
  get dt(): number {
    return this.extreme(Member.dt, Math.min);
  }

  /** The mean of abs(Δu)/h in the last step: of many members, the largest. NaN before the first. */
  get residue(): number {
    return this.extreme(Member.residue, Math.max);
  }

  /** Counts since the stepper was made, summed over members. */
  get stats(): Stats {
    this.run.checkLive("stats");
    return this.run.addStats(this.members);
  }

  /** How the last advance ended for one member. */
  status(member = 0): SolveStatus | "failed" {
    this.run.checkLive("status");
    return statusName(this.run.status(checkMember(member, this.members)));
  }

  /**
   * Advances to time `t`, forwards or backwards, or until an event or a steady state stops it.
   * Of many members, one that stops waits there while the rest, and `t`, go on.
   */
  advanceTo(t: number): SolveStatus {
    return this.advance("advanceTo", checkFinite("advanceTo: t", t));
  }

  /** Advances by `duration`, as `advanceTo` does. */
  advanceBy(duration: number): SolveStatus {
    return this.advance("advanceBy", this.time + checkFinite("advanceBy: duration", duration));
  }

  /**
   * Takes the whole steps of `dt` that `elapsed` has earned, and keeps the rest for the next tick, so
   * that the pacing of frames never changes the bits. Time past `limit` is dropped: by default, past
   * 0.25 or eight steps, whichever is more.
   */
  tick(elapsed: number, limit?: number): SolveStatus {
    const { clock } = this;
    this.checkIdle("tick");
    this.absorb("tick");
    if (clock.dt) {
      clock.aim(this, this.run);
      this.checkNonePast("tick", 1);
    }
    this.earlier();
    if (!clock.earn(elapsed, limit))
      addWarning(this.warnings, {
        code: "dropped-time",
        message: "tick: more time had passed than its limit, and the rest was dropped",
      });
    return this.perform("tick", true);
  }

  /** Keeps the first members; new ones start at `t` with the model's values. The arrays in `state` and `previous` are replaced. */
  resize(members: number): void {
    this.checkIdle("resize");
    checkInteger("resize: members", members, 0, 2 ** 31 - 1);
    if (!this.hasMembers)
      throw new ArgumentError(
        "resize: this stepper has no members; start one with lists in state or params",
      );
    if (members > this.members && !this.knowsDefaults)
      throw new ArgumentError(
        "resize: this stepper was saved by a release that left out the model's values, so it cannot grow",
      );
    this.absorb("resize");
    if (members === this.members) return;
    const { run: old, before } = this;
    const run = resizedRun(old, members, this.journal.inputs, this.time, this.clock.dt);
    try {
      // Outputs take memory, so a trial comes before anything that the caller holds is changed.
      if (this.system.outputs?.variables.length) run.report();
      const earlier = before?.resized(run);
      this.live = this.live.resized(run);
      this.before = earlier;
    } catch (error) {
      run.free();
      throw error;
    }
    this.run = this.journal.run = run;
    old.free();
    this.keepFailures(({ member }) => member < members);
  }

  /** Changes the time, the step, or some states, parameters or inputs. If it throws, none. */
  set(changes: { t?: number; dt?: number } & Changes): void {
    this.checkIdle("set");
    checkOptions("set", changes, ["t", "dt", "state", "params", "inputs"]);
    const given = (changes ?? {}) as StepperOptions;
    const written = this.live.written("set");
    const both = written && isRecord(written) && isRecord(given.state);
    this.change("set", {
      ...given,
      state: both ? { ...written, ...given.state } : (given.state ?? written),
    });
    // A jump is not to be drawn as motion.
    if (given.t !== undefined) this.before?.refresh();
    else if (given.state !== undefined) this.before?.copy(this.live, given.state);
  }

  /** Takes in what was written to `state`. */
  private absorb(where: string): void {
    const state = this.live.written(where);
    if (state) this.change(where, { state });
  }

  private change(where: string, given: StepperOptions): void {
    const { run, system, members, journal } = this;
    const values = checkMembers(
      where,
      { ...system, size: run.states },
      given,
      this.hasMembers,
      true,
    );
    if ((values.count ?? members) !== members) {
      throw new ShapeError(
        `${where}: the lists have ${values.count} members, but the stepper has ${members}`,
      );
    }
    refuseNaN(where, values, this.failed);
    const { t, dt } = given;
    if (t !== undefined) checkFinite(`${where}: t`, t);
    if (dt !== undefined) checkNumber(where, "dt", dt);
    const inputs = replaceInputs(where, system.inputNames, journal.inputs, given.inputs);
    if (inputs !== journal.inputs) run.setInputs(inputs);

    journal.inputs = inputs;
    if (system.triggers?.length) disturbTriggers(run, values);
    run.setValues(values, 0, members);
    if (given.params !== undefined) run.backend.setParams?.(given.params);
    for (let member = 0; member < members; member++) {
      if (dt !== undefined) run.write(member, Member.dt, Math.min(dt, run.settings.maxDt));
      if (t !== undefined) odePart().moveMember(run.pointer, member, t);
    }
    this.time = t ?? this.time;
    if (dt !== undefined) this.clock.dt = Math.min(dt, run.settings.maxDt);
    this.live.refresh();
    if (given.state !== undefined) this.keepFailures(({ member }) => this.live.hasNaN(member));
  }

  /** Frees the stepper's memory. */
  dispose(): void {
    if (this.advancing) this.checkIdle("dispose");
    this.run.free();
  }

  /** @internal */
  storages(): Iterable<Storage> {
    return this.run.storages();
  }

  /** @internal */
  checkpoint(): Checkpoint {
    this.checkIdle("save");
    this.absorb("save");
    const { dt, leftover } = this.clock;
    const hasFrames = this.before || dt !== this.run.settings.dt;
    const checkpoint = checkpointOf(this.run, this.journal.inputs, {
      options: this.options,
      t: this.time,
      members: this.hasMembers ? this.members : null,
      failures: this.failures,
      warnings: this.warnings,
      frames: hasFrames ? { dt, leftover } : undefined,
    });
    if (hasFrames) checkpoint.arrays.previous = (this.before ?? this.live).toList();
    // New members get these, so a loaded stepper needs them to grow.
    if (this.hasMembers && this.knowsDefaults)
      for (const key of ["state", "params"] as const)
        checkpoint.arrays[`model_${key}`] = this.system[key]!.values;
    return checkpoint;
  }

  /** @internal */
  override summary(): string {
    return `Stepper at t = ${this.time}, ${this.run.states} states${this.hasMembers ? ` × ${this.members} members` : ""}`;
  }

  private checkIdle(where: string): void {
    this.run.checkLive(where);
    if (this.advancing)
      throw new ArgumentError(`${where}: a callback cannot change the stepper that is calling it`);
  }

  /** A call that a limit cut short leaves members at times of their own. */
  private checkNonePast(where: string, direction: number): void {
    const { run } = this;
    const { f64 } = views();
    let member = 0;
    while (member < run.capacity && (f64[run.timeIndex(member)] - run.end) * direction <= 0)
      member++;
    if (member < run.capacity)
      throw new ArgumentError(
        `${where}: a call that failed left member ${member} at t = ${run.read(member, Member.t)}, past ${run.end}; repeat that call, or set t and state`,
      );
  }

  private extreme(offset: Member, pick: (a: number, b: number) => number): number {
    this.run.checkLive("stepper");
    let result = NaN;
    for (let member = 0; member < this.members; member++) {
      const value = this.run.read(member, offset);
      if (!this.failed.has(member)) result = Number.isNaN(result) ? value : pick(result, value);
    }
    return result;
  }

  private readonly drain: Drain = (start, end, events) => {
    this.journal.read(start, end, events);
    return this.journal.fired.bytes <= freeBytes();
  };

  /** Moves the last advance's events into the list that users may hold. */
  private publishEvents(): void {
    const { fired } = this.journal;
    if (fired.count)
      for (const event of readEvents(fired, this.system, floatsOf(this.run.settings)))
        this.events.push(event as never);
    fired.count = fired.pieces.length = 0;
  }

  private advance(where: string, end: number): SolveStatus {
    this.checkIdle(where);
    if (!Number.isFinite(end - this.time)) checkFinite(`${where}: the time to go`, end - this.time);
    this.absorb(where);
    this.run.end = end;
    this.checkNonePast(where, end < this.time ? -1 : 1);
    return this.perform(where, false);
  }

  private stepToEnd(): Status {
    const { run } = this;
    const status = run.drive(run.end < this.time ? -1 : 1, this.drain);
    if (this.hasMembers) return status || this.gather();
    this.time = views().f64[run.timeIndex(0)];
    return status || run.status(0);
  }

  /** Each step is a call of its own, so that it cannot tell how many share its frame. */
  private stepWhileDue(): Status {
    const { clock, run } = this;
    // Only a step that may be the last is worth a copy.
    const mayStop = this.system.mayStop || run.settings.convergenceResidue > 0;
    for (let taken = 0; clock.isDue; taken++) {
      const start = this.time;
      clock.aim(this, run);
      if (run.end === start) return Status.StepUnderflow;
      if (taken >= run.settings.maxSteps) return Status.MaxSteps;
      if (mayStop || clock.isLast) this.before!.refresh();
      const status = this.stepToEnd();
      // A later step may retract the events of its own call, which must not include these.
      if (this.journal.fired.pieces.length) this.publishEvents();
      const spent = this.time === run.end ? clock.dt : this.time - start;
      clock.leftover = Math.max(clock.leftover - spent, 0);
      if (status !== Status.Done) return status;
    }
    return Status.Done;
  }

  /** Advances by the steps that are due, or else to the run's end. */
  private perform(where: string, isTick: boolean): SolveStatus {
    const { run } = this;
    if (this.events.length) this.events.length = 0;
    let status: Status | undefined;
    run.work = this.journal.fired.bytes = 0;
    this.journal.clearCauses();
    this.advancing = true;
    try {
      status = isTick ? this.stepWhileDue() : this.stepToEnd();
    } finally {
      this.advancing = false;
      if (!this.hasMembers) this.time = views().f64[run.timeIndex(0)];
      if (this.journal.fired.pieces.length) this.publishEvents();
      if (!isTick || status === undefined || isFailure(status)) this.before?.refresh();
      this.live.refresh();
    }
    if (!isFailure(status)) return statusName(status) as SolveStatus;
    throw solveError(
      { ...run.call, where },
      status,
      this.time,
      { t: this.time, state: this.live.snapshot() },
      this.hasMembers ? undefined : this.journal.causeOf(0),
    );
  }

  /** Brings all members to the shared time, and sums up how they ended. */
  private gather(): Status {
    const { run, members } = this;
    let steady = 0;
    let stopped = false;
    for (let member = 0; member < members; member++) {
      const status = run.status(member);
      if (status === Status.Done) continue;
      if (status === Status.Steady) steady++;
      else if (status === Status.Event) stopped = true;
      else {
        const reason = reasonOf(status);
        const cause =
          !this.warnings.some(({ code }) => code === reason) && this.journal.causeOf(member);
        if (cause)
          addWarning(this.warnings, { code: reason, message: `member ${member}: ${cause}` });
        this.fail({ member, reason, t: run.read(member, Member.t) });
      }
      run.write(member, Member.t, run.end);
    }
    this.time = run.end;
    return stopped
      ? Status.Event
      : steady && steady === members - this.failed.size
        ? Status.Steady
        : Status.Done;
  }

  /** @internal */
  fail(failure: Failure): void {
    const { run } = this;
    if (this.failed.has(failure.member)) return;
    this.failed.add(failure.member);
    this.failures.push(failure);
    for (let i = 0; i < run.states; i++)
      run.floats()[run.stateIndex() + i * this.members + failure.member] = NaN;
  }

  private keepFailures(isKept: (failure: Failure) => boolean): void {
    const stillFailed = this.failures.splice(0).filter(isKept);
    this.failed.clear();
    for (const failure of stillFailed) {
      this.failed.add(failure.member);
      this.failures.push(failure);
    }
  }
}
