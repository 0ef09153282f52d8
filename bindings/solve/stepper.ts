import { Member, Status } from "../generated/abi.js";
import { odePart } from "../generated/parts.js";
import { replaceInputs } from "../model/inputs.js";
import { byName } from "../model/names.js";
import { checkFinite } from "../model/numbers.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { freeBytes, views } from "../runtime/memory.js";
import { Resource } from "../runtime/resource.js";
import { active, type Storage } from "../runtime/storage.js";
import { checkOptions, reject } from "../runtime/validate.js";
import { checkCall, type StartOptions } from "./call.js";
import { eventBytes, readEvents } from "./fired.js";
import { addWarning, Journal } from "./journal.js";
import { checkMembers, valueOf, type Members } from "./members.js";
import { isFailure, reasonOf, solveError, statusName } from "./outcome.js";
import { Run, type Drain } from "./run.js";
import { checkNumber, optionNames, plainOptions } from "./settings.js";
import { checkpointOf, type Checkpoint } from "./snapshot.js";
import { checkMember } from "./sweep.js";
import type { System } from "./system.js";
import type { Failure, MemberEvent, SolverOptions, SolveStatus, Stats, Warning } from "./types.js";

export type StepperOptions = StartOptions & { t?: number };

type Column = Float32Array | Float64Array;

/**
 * A solver that keeps its place, for loops that advance frame by frame.
 * `State` is the type of `state`, and `Changes` what `set` takes besides `t` and `dt`.
 */
export class Stepper<State = Record<string, number>, Changes = object> extends Resource {
  /** The states at `t`. The same object and arrays are updated in place; change them with `set`. */
  readonly state: Readonly<State>;
  /** The events that fired in the last advance. */
  readonly events: MemberEvent<Record<string, number>>[] = [];
  /** Members that have failed, whose states are NaN until `set` gives new ones. */
  readonly failures: Failure[] = [];
  /** What may make the solution other than what was meant. Each is listed once. */
  readonly warnings: Warning[];
  /** The number of members; 1 if the stepper was made without lists. */
  readonly members: number;

  /** @internal */
  readonly run: Run;
  /** @internal */
  readonly system: System;
  /** @internal Undefined for a lone trajectory, whose states are numbers. */
  readonly columns: Column[] | undefined;
  /** @internal */
  readonly options: SolverOptions;
  /** @internal */
  readonly journal: Journal;
  /** @internal */
  time: number;
  private readonly names: string[];
  private readonly failed = new Set<number>();
  private advancing = false;

  /** @internal */
  constructor(system: System, options: StepperOptions = {}) {
    super();
    const where = "stepper";
    checkOptions(where, options, optionNames("t", "state", "params", "inputs"));
    const call = checkCall(where, system, options, true);
    const { values, settings } = call;
    const states = values.state.length;
    const Floats = settings.narrow ? Float32Array : Float64Array;
    const { stateNames } = system;
    this.system = system;
    this.options = plainOptions(system, options, settings);
    this.time = checkFinite(`${where}: t`, options.t ?? 0);
    this.members = values.count ?? 1;
    this.names = [...(stateNames?.keys() ?? [])];
    this.run = new Run(call, this.members, {}, active.lifetime);
    this.journal = new Journal(this.run);
    this.warnings = this.journal.warnings;
    this.columns =
      values.count === undefined ? undefined : this.names.map(() => new Floats(this.members));
    this.state = (
      stateNames ? byName(stateNames, (i) => this.columns?.[i] ?? NaN) : new Floats(states)
    ) as State;
    this.run.backend.setParams?.(options.params);
    this.run.resetMembers(this.members, this.time);
    this.run.setValues(values, 0, this.members);
    this.refresh();
  }

  /** The time that the states are at. */
  get t(): number {
    return this.time;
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

  /** Changes the time, the step, or some states, parameters or inputs. If it throws, none. */
  set(changes: { t?: number; dt?: number } & Changes): void {
    const where = "set";
    this.checkIdle(where);
    checkOptions(where, changes, ["t", "dt", "state", "params", "inputs"]);
    const given = (changes ?? {}) as StepperOptions;
    const { run, system, members, journal } = this;
    const values = checkMembers(
      where,
      { ...system, size: run.states },
      given,
      !!this.columns,
      true,
    );
    if ((values.count ?? members) !== members) {
      throw new ShapeError(
        `${where}: the lists have ${values.count} members, but the stepper has ${members}`,
      );
    }
    this.refuseNaN(values);
    const { t, dt } = given;
    if (t !== undefined) checkFinite(`${where}: t`, t);
    if (dt !== undefined) checkNumber(where, "dt", dt);
    const inputs = replaceInputs(where, system.inputNames, journal.inputs, given.inputs);
    if (inputs !== journal.inputs) run.setInputs(inputs);

    journal.inputs = inputs;
    if (system.triggers?.length) this.disturbTriggers(values);
    run.setValues(values, 0, members);
    if (given.params !== undefined) run.backend.setParams?.(given.params);
    for (let member = 0; member < members; member++) {
      if (dt !== undefined) run.write(member, Member.dt, Math.min(dt, run.settings.maxDt));
      if (t !== undefined) odePart().moveMember(run.pointer, member, t);
    }
    this.time = t ?? this.time;
    this.refresh();
    if (given.state !== undefined) this.forgetRevived();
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
    return checkpointOf(this.run, this.journal.inputs, {
      options: this.options,
      t: this.time,
      members: this.columns ? this.members : null,
      failures: this.failures,
      warnings: this.warnings,
    });
  }

  /** @internal */
  override summary(): string {
    return `Stepper at t = ${this.time}, ${this.run.states} states${this.columns ? ` × ${this.members} members` : ""}`;
  }

  private checkIdle(where: string): void {
    this.run.checkLive(where);
    if (this.advancing)
      throw new ArgumentError(`${where}: a callback cannot change the stepper that is calling it`);
  }

  /** NaN would fail the next advance, far from its cause. It stays only in a member that has failed. */
  private refuseNaN(values: Members): void {
    const { system, members } = this;
    for (const [key, names] of [
      ["state", system.stateNames],
      ["params", system.paramNames],
    ] as const) {
      for (let i = 0; i < values[key].length; i++) {
        const column = values[key][i];
        const isList = typeof column === "object";
        for (let member = 0; column !== undefined && member < (isList ? members : 1); member++) {
          if (
            !Number.isNaN(valueOf(column, member)) ||
            (isList && key === "state" && this.failed.has(member))
          )
            continue;
          const name = names ? `.${[...names.keys()][i]}` : `[${i}]`;
          reject(`set: ${key}${name}${isList ? `[${member}]` : ""}`, "a number", NaN);
        }
      }
    }
  }

  /** Tells the core which of the events' functions new values change. */
  private disturbTriggers(values: Members): void {
    const { run, members } = this;
    const { f64 } = views();
    const floats = run.floats();
    const rounded = run.settings.narrow ? Math.fround : Number;
    for (let member = 0; member < members; member++) {
      const changesState = (i: number): boolean =>
        values.state[i] !== undefined &&
        rounded(valueOf(values.state[i], member)) !==
          floats[run.stateIndex() + i * members + member];
      const changesParam = (i: number): boolean =>
        values.params[i] !== undefined &&
        valueOf(values.params[i], member) !== f64[run.paramIndex() + i * members + member];
      this.system.triggers!.forEach(({ state, params }, trigger) => {
        if (state.some(changesState) || params.some(changesParam))
          odePart().disturbTrigger(run.pointer, member, trigger);
      });
    }
  }

  /** A call that a limit cut short leaves members at times of their own. */
  private checkNonePast(where: string, end: number, direction: number): void {
    for (let member = 0; member < this.members; member++) {
      const t = this.run.read(member, Member.t);
      if ((t - end) * direction <= 0) continue;
      throw new ArgumentError(
        `${where}: a call that failed left member ${member} at t = ${t}, past ${end}; repeat that call, or set t and state`,
      );
    }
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
    return this.journal.fired.count * eventBytes(this.run.states) <= freeBytes();
  };

  /** Moves the last advance's events into the list that users may hold. */
  private publishEvents(): void {
    const { fired } = this.journal;
    if (fired.count)
      for (const event of readEvents(fired, this.system.stateNames!)) this.events.push(event);
    fired.count = fired.pieces.length = 0;
  }

  private advance(where: string, end: number): SolveStatus {
    const { run } = this;
    this.checkIdle(where);
    if (!Number.isFinite(end - this.time)) checkFinite(`${where}: the time to go`, end - this.time);
    const direction = end < this.time ? -1 : 1;
    this.checkNonePast(where, end, direction);
    if (this.events.length) this.events.length = 0;
    let status: Status;
    run.work = 0;
    this.journal.clearCauses();
    this.advancing = true;
    try {
      status = run.advance(end, direction, this.drain);
      if (!this.columns) status ||= run.status(0);
      else if (status === Status.Done) status = this.gather(end);
    } finally {
      this.advancing = false;
      if (!this.columns) this.time = run.read(0, Member.t);
      if (this.journal.fired.pieces.length) this.publishEvents();
      this.refresh();
    }
    if (!isFailure(status)) return statusName(status) as SolveStatus;
    throw solveError(
      { ...run.call, where },
      status,
      this.time,
      { t: this.time, state: structuredClone(this.state) },
      this.columns ? undefined : this.journal.causeOf(0),
    );
  }

  /** Brings all members to the shared time, and sums up how they ended. */
  private gather(end: number): Status {
    const { run, members } = this;
    let [steady, stopped] = [0, false];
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
      run.write(member, Member.t, end);
    }
    this.time = end;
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

  private forgetRevived(): void {
    const stillFailed = this.failures
      .splice(0)
      .filter(({ member }) => this.columns!.some((column) => Number.isNaN(column[member])));
    this.failed.clear();
    for (const failure of stillFailed) {
      this.failed.add(failure.member);
      this.failures.push(failure);
    }
  }

  /** @internal Copies the states out of wasm memory, whose views growth would detach. */
  refresh(): void {
    const { run, columns, names, members } = this;
    const floats = run.floats();
    const state = this.state as Record<string | number, number>;
    for (let i = 0, at = run.stateIndex(); i < run.states; i++, at += members) {
      if (!columns) state[names[i] ?? i] = floats[at];
      else
        for (let member = 0, column = columns[i]; member < members; member++)
          column[member] = floats[at + member];
    }
  }
}
