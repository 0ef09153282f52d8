// The host's side of assembly/ode/drive/set-up.ts: owns a run's memory, feeds it members, reads it out.

import {
  Buffer,
  Header,
  HostedSystem,
  Log,
  Member,
  Method,
  Roster,
  Scale,
  Settings as SettingsRecord,
  Shape,
  Status,
} from "../generated/abi.js";
import { odePart } from "../generated/parts.js";
import type { Series } from "../model/inputs.js";
import { hostFunctions } from "../runtime/core.js";
import { views } from "../runtime/memory.js";
import { Storage, type Lifetime } from "../runtime/storage.js";
import type { Call } from "./call.js";
import { writeColumns, type Members } from "./members.js";
import { seriesBytes, writeSeries, writeSettings } from "./records.js";
import type { Settings } from "./settings.js";
import { analysisFor, stayedExplicit, unlessTooLarge } from "./stiffness.js";
import type { Backend } from "./system.js";
import type { Stats } from "./types.js";
import { checkFirstWork, MAX_OVERRUN } from "./work.js";

/** Takes the log's entries, between two addresses, and how many are events. Returns false when there is no room for more. */
export type Drain = (start: number, end: number, events: number) => boolean;

/** What a run logs besides events. */
export interface Recording {
  readonly times?: Float64Array;
  readonly firstSample?: number;
  readonly steps?: boolean;
}

/** Work between returns to JavaScript, which let engines switch to optimised code. */
const STRETCH = 2_000_000;

export const emptyStats = (compiled = false): Stats => ({
  steps: 0,
  stiffSteps: 0,
  rejected: 0,
  evaluations: 0,
  backend: compiled ? "compiled" : "interpreted",
});

/** The run that the core is working on. A callback may start another inside it. */
let current: Run | undefined;

export class Run {
  readonly pointer: number;
  readonly backend: Backend;
  readonly settings: Settings;
  readonly states: number;
  /** The work of this call so far. */
  work = 0;
  /** Where `drive` takes the members. As an argument it would be boxed, which a frame loop must not do. */
  end = 0;
  private readonly memory: Storage[] = [];
  private series: Storage | undefined;
  private outputs = 0;
  /** The addresses of the core's records. */
  private readonly roster: number;
  private readonly records: number;
  readonly recordBytes: number;

  constructor(
    readonly call: Call,
    readonly capacity: number,
    { times, firstSample = 0, steps = false }: Recording,
    private readonly lifetime: Lifetime,
  ) {
    const { where, system, settings, values, inputs } = call;
    const { method, atol } = (this.settings = settings);
    checkFirstWork(call);
    const backend = (this.backend = system.backend(
      where,
      settings,
      (this.states = values.states),
      capacity,
    ));
    const { rules, traits } = backend;
    const core = odePart();
    hostFunctions.provideRoutine = Run.provideRoutine;
    hostFunctions.provideMemory = Run.provideMemory;
    hostFunctions.provideAnalysis = Run.provideAnalysis;
    try {
      const analysis = method.implicit ? analysisFor(call, this.states)?.words : undefined;
      const analysisAt = Header.Bytes + backend.bytes;
      const timesAt = analysisAt + 8 * Math.ceil((analysis?.length ?? 0) / 2);
      const atolAt = timesAt + (times?.byteLength ?? 0);
      const methodAt = atolAt + (typeof atol === "number" ? 0 : atol.byteLength);
      const rulesAt = methodAt + (method.pointer ? 0 : method.numbers.byteLength);
      const traitsAt = rulesAt + 4 * (rules?.length ?? 0);
      const run = (this.pointer = this.zeroed(traitsAt + (traits?.length ?? 0)));

      const { u8, u32, f64 } = views();
      if (analysis) {
        u32.set(analysis, (run + analysisAt) >>> 2);
        u32[(run + Header.Method + Method.analysis) >>> 2] = run + analysisAt;
      }
      if (times) f64.set(times, (run + timesAt) >>> 3);
      if (typeof atol !== "number") f64.set(atol, (run + atolAt) >>> 3);
      if (!method.pointer) f64.set(method.numbers, (run + methodAt) >>> 3);
      if (rules?.length) u32.set(rules, (run + rulesAt) >>> 2);
      if (traits?.length) u8.set(traits, run + traitsAt);
      const shape = (run + Header.Shape) >>> 2;
      for (let i = 0; i < Shape.BYTES / 4; i++) u32[shape + i] = backend.shape[i];
      u32[shape + Shape.rules / 4] = run + rulesAt;
      u32[shape + Shape.traits / 4] = traits?.length ? run + traitsAt : 0;

      writeSettings(
        run + Header.Settings,
        settings,
        typeof atol === "number" ? 0 : run + atolAt,
        method.pointer || run + methodAt,
      );
      f64[(run + HostedSystem.workLimit) >>> 3] = settings.maxWork + MAX_OVERRUN;
      const log = run + Header.Log;
      u32[(log + Log.sampleTimes) >>> 2] = run + timesAt;
      u32[(log + Log.samples) >>> 2] = times?.length ?? 0;
      u32[(log + Log.firstSample) >>> 2] = firstSample;
      u8[log + Log.hasReader] = 1;
      u8[log + Log.savesSteps] = +steps;
      const roster = (this.roster = run + Header.Roster);
      u32[(roster + Roster.capacity) >>> 2] = capacity;

      core.layOutRun(run, this.zeroed(core.layOutRun(run, 0)));
      this.records = this.field(roster, Roster.records);
      this.recordBytes = this.field(roster, Roster.recordBytes);
      if (inputs.length || system.tables?.length) this.setInputs(inputs);
      backend.install?.(run, run + Header.Bytes);
    } catch (error) {
      this.free();
      throw error;
    }
  }

  private zeroed(bytes: number): number {
    const storage = new Storage(
      bytes,
      this.call.where,
      this.memory.length ? this.memory[0].lifetime : this.lifetime,
    );
    this.memory.push(storage);
    views().u8.fill(0, storage.pointer, storage.pointer + bytes);
    return storage.pointer;
  }

  private field(record: number, offset: number): number {
    return views().u32[(record + offset) >>> 2];
  }

  /** A field of the system's Shape. */
  shape(offset: Shape): number {
    return this.backend.shape[offset / 4];
  }

  /** Copies the inputs in. If there is no room, the old ones stay. */
  setInputs(given: readonly Series[]): void {
    const inputs = [...given, ...this.call.system.tables!];
    const storage = new Storage(seriesBytes(inputs), this.call.where, this.memory[0].lifetime);
    this.series?.free();
    this.series = storage;
    views().u32[(this.roster + Roster.series) >>> 2] = storage.pointer;
    writeSeries(storage.pointer, inputs);
  }

  /** Makes the first `count` records new members at time `t`. */
  resetMembers(count: number, t: number): void {
    const { u8, u32, f64 } = views();
    const isUsed = u32[(this.roster + Roster.members) >>> 2];
    u32[(this.roster + Roster.members) >>> 2] = count;
    if (isUsed) u8.fill(0, this.records, this.record(count));
    if (isUsed && this.scales())
      u8.fill(0, this.scales(), this.scales() + count * this.states * Scale.BYTES);
    for (let i = 0; i < count; i++) {
      const record = this.record(i) >>> 3;
      f64[record + Member.t / 8] = t;
      f64[record + Member.dt / 8] = this.settings.dt;
      f64[record + Member.residue / 8] = NaN;
    }
  }

  /** Writes the values of members `first` to `first + count` into the first records. */
  setValues({ state, params }: Members, first: number, count: number): void {
    writeColumns(this.floats(), this.stateIndex(), this.capacity, state, first, count);
    writeColumns(views().f64, this.paramIndex(), this.capacity, params, first, count);
  }

  /** All of memory, in the states' type. State i of member m is at stateIndex + i·capacity + m. */
  floats(): Float32Array | Float64Array {
    return this.settings.narrow ? views().f32 : views().f64;
  }

  stateIndex(): number {
    return this.field(this.roster, Roster.stateColumns) >>> (this.settings.narrow ? 2 : 3);
  }

  /** The address of room for one member's states, which nothing needs between calls. */
  spareBuffer(): number {
    return (
      this.field(this.pointer, HostedSystem.buffers) +
      Buffer.Trial * this.field(this.pointer, HostedSystem.bufferBytes)
    );
  }

  paramIndex(): number {
    return this.field(this.roster, Roster.parameterColumns) >>> 3;
  }

  /** The address of the inputs' and the tables' records. */
  seriesAddress(): number {
    return this.field(this.roster, Roster.series);
  }

  /** Works out the outputs of the members as they stand. Element i of member m is f64[result + i·capacity + m]. */
  report(): number {
    this.outputs ||= this.zeroed(8 * this.capacity * this.call.system.outputs!.values.length + 8);
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    try {
      this.backend.enter?.(this.pointer);
      odePart().reportRun(this.pointer, this.outputs);
    } finally {
      current = outer;
    }
    return this.outputs >>> 3;
  }

  /** The address of a Scale for each member and state, or 0. */
  scales(): number {
    return this.field(this.roster, Roster.scales);
  }

  record(member: number): number {
    return this.records + member * this.recordBytes;
  }

  /** Where a member's time is among all float64. */
  timeIndex(member: number): number {
    return (this.record(member) + Member.t) >>> 3;
  }

  /** A float64 field of a member's record. */
  read(member: number, offset: Member): number {
    return views().f64[(this.record(member) + offset) >>> 3];
  }

  write(member: number, offset: Member, value: number): void {
    views().f64[(this.record(member) + offset) >>> 3] = value;
  }

  status(member: number): Status {
    return views().i32[(this.record(member) + Member.status) >>> 2];
  }

  /** Adds the counts of the first `count` members to `stats`. */
  addStats(count: number, stats: Stats = emptyStats(this.backend.compiled)): Stats {
    const { f64 } = views();
    for (let member = 0; member < count; member++) {
      const record = this.record(member) >>> 3;
      stats.steps += f64[record + Member.steps / 8];
      stats.stiffSteps += f64[record + Member.stiffSteps / 8];
      stats.rejected += f64[record + Member.rejected / 8];
      stats.evaluations += f64[record + Member.evaluations / 8];
    }
    return stats;
  }

  private static provideRoutine(task: number): void {
    const run = current!;
    run.backend.provide!(run.pointer, task, (bytes) => run.zeroed(bytes));
  }

  /** Without room for its matrices, a run stays explicit. */
  private static provideMemory(bytes: number): number {
    const run = current!;
    stayedExplicit.delete(run.call);
    return unlessTooLarge(run.call, 0, () => run.zeroed(bytes));
  }

  private static provideAnalysis(): number {
    const run = current!;
    return unlessTooLarge(run.call, -1, () => {
      const words = analysisFor(run.call, run.states)?.words;
      const jacobian = words ? "its Jacobian" : "a callback's dense Jacobian";
      stayedExplicit.set(run.call, `factoring ${jacobian} would have cost more than these steps`);
      if (!words) return 0;
      const pointer = run.zeroed(words.byteLength);
      views().i32.set(words, pointer >>> 2);
      return pointer;
    });
  }

  /**
   * Takes every member to `end`. Returns Done, or the limit that ended the whole call; then, and
   * if a callback throws, members keep what they have reached.
   */
  advance(end: number, direction: number, drain: Drain): Status {
    this.end = end;
    return this.drive(direction, drain);
  }

  drive(direction: number, drain: Drain): Status {
    const { pointer: run, backend, roster } = this;
    const { maxWork } = this.settings;
    const core = odePart();
    const settings = run + Header.Settings;
    const log = run + Header.Log;
    let { f64 } = views();
    f64[(settings + SettingsRecord.end) >>> 3] = this.end;
    f64[(settings + SettingsRecord.direction) >>> 3] = direction;
    f64[(run + HostedSystem.work) >>> 3] = this.work;
    let status = Status.MaxWork;
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    try {
      backend.enter?.(run);
      core.beginRun(run);
      for (let stretch = Math.max(STRETCH, 64 * this.shape(Shape.work)); ;) {
        const before = this.work;
        const quota = (f64[(roster + Roster.quota) >>> 3] = Math.min(before + stretch, maxWork));
        status = core.driveRun(run);
        const memory = views();
        f64 = memory.f64;
        this.work = f64[(run + HostedSystem.work) >>> 3];
        const { u32 } = memory;
        const first = u32[(log + Log.start) >>> 2];
        const last = u32[(log + Log.end) >>> 2];
        if (last > first) {
          const events = u32[(log + Log.events) >>> 2];
          u32[(log + Log.end) >>> 2] = first;
          u32[(log + Log.events) >>> 2] = 0;
          if (!drain(first, last, events)) return (status = Status.MaxOutput);
        }
        if (this.work > maxWork + MAX_OVERRUN) return (status = Status.MaxWork);
        if (status === Status.Done || (status === Status.MaxWork && quota === maxWork))
          return status;
        // A round may cost more than a stretch.
        if (status === Status.MaxWork && this.work - before < stretch / 2) stretch *= 16;
      }
    } finally {
      current = outer;
      backend.leave?.();
      if (status !== Status.Done) core.abandonRun(run, status);
    }
  }

  /** Throws if the run's memory is gone. */
  checkLive(where: string): void {
    this.memory[0].live(where);
  }

  storages(): Storage[] {
    return [
      ...this.memory,
      ...(this.series ? [this.series] : []),
      ...(this.backend.storages?.() ?? []),
    ];
  }

  free(): void {
    this.series?.free();
    for (let i = this.memory.length; i--;) this.memory[i].free();
    this.backend.dispose?.();
  }
}
