// `ensemble`, in parts that the pool and the command line can also drive.

import { Control, Member, Scale, Status } from "../generated/abi.js";
import { byName, type NameIndex } from "../model/names.js";
import { ArgumentError, IndexError } from "../runtime/errors.js";
import { hide, listed } from "../runtime/json.js";
import { freeBytes, views } from "../runtime/memory.js";
import { checkCall, checkSpanOptions, type Call, type CallOptions } from "./call.js";
import { findExact } from "./exact.js";
import { defineLazily, readEvents, type Fired, type NamedEvent } from "./fired.js";
import { Journal, sortWarnings } from "./journal.js";
import { readElements, writeColumns } from "./members.js";
import { isFailure, reasonOf, solveError, statusName } from "./outcome.js";
import { floatsOf, reportedBy, type Floats, type FloatsOf } from "./results.js";
import { emptyStats, Run, type Drain } from "./run.js";
import type { System } from "./system.js";
import {
  checkTimes,
  countAtStart,
  directionOf,
  spacedTimes,
  type Span,
  type Times,
} from "./times.js";
import type { Ensemble, FloatType, Stats, Warning } from "./types.js";
import { reportsLeft } from "./work.js";

/** Members are solved in batches of about this size, so working memory does not grow with them. */
const BATCH_BYTES = 1 << 19;

/** A checked call of `ensemble`. */
export interface Sweep extends Call {
  readonly span: Span;
  readonly members: number;
  /** Undefined for saveAt "end". */
  readonly times: Float64Array | undefined;
}

/** The results of some members, as plain data that a thread can send. */
export interface Share {
  /** For each state and output: members × elements, and members × times × elements. */
  readonly final: Floats[];
  readonly series: Floats[];
  readonly endTime: Float64Array;
  readonly statuses: Uint8Array;
  readonly fired: Fired;
  readonly warnings: Warning[];
  /** By status: the first member that failed so, and why. */
  readonly causes: Record<number, [member: number, cause: string] | undefined>;
  readonly stats: Stats;
  work: number;
  /** Done, or the limit that ended the whole call. */
  status: Status;
}

const resultBytes = (sweep: Omit<Sweep, "times">, samples: number): number =>
  16 * samples +
  sweep.members *
    (9 +
      (sweep.values.states + reportedBy(sweep.system).outputs) *
        (samples + 1) *
        (sweep.settings.narrow ? 4 : 8));

/** Undefined for "end". */
export function checkSampling(
  { where, settings }: Call,
  span: Span,
  saveAt: unknown = "end",
): Times | undefined {
  if (saveAt === "end") return undefined;
  if (saveAt !== "steps") return checkTimes(where, span, saveAt);
  if (settings.control === Control.Fixed) return spacedTimes(span, settings.dt, true);
  throw new ArgumentError(
    `${where}: saveAt "steps" needs a fixed step, since members share their times; give a spacing`,
  );
}

export function checkSweep(where: string, system: System, options: CallOptions): Sweep {
  const span = checkSpanOptions(where, options);
  const call = checkCall(where, system, options, true);
  const { values } = call;
  const sampling = checkSampling(call, span, options.saveAt);
  const sweep = {
    ...call,
    span,
    members: values.count ?? 1,
    times: undefined,
  };
  const bytes = resultBytes(sweep, sampling?.count ?? 1);
  if (bytes > freeBytes()) {
    const detail = `${sweep.members} members with ${sampling?.count ?? 1} samples need ${bytes} bytes; `;
    throw solveError(
      sweep,
      Status.MaxOutput,
      span[0],
      toEnsemble(sweep, emptyShare(sweep, 0)),
      undefined,
      detail,
    );
  }
  return { ...sweep, times: sampling?.make() };
}

/** Room for the results of `members`, which count as not yet solved. */
export function emptyShare({ settings, system, times, span }: Sweep, members: number): Share {
  const sizes = reportedBy(system).variables.map(({ size }) => size);
  const share = blankShare(floatsOf(settings), sizes, members, times?.length);
  share.endTime.fill(span[0]);
  return share;
}

/** `sizes` are the elements of each state and output. */
export function blankShare(
  Type: FloatsOf = Float64Array,
  sizes: readonly number[] = [],
  members = 0,
  samples = 1,
): Share {
  const columns = (length: number): Floats[] =>
    sizes.map((size) => new Type(length * size).fill(NaN));
  return {
    final: columns(members),
    series: columns(members * samples),
    endTime: new Float64Array(members),
    statuses: new Uint8Array(members).fill(Status.MaxWork),
    fired: { pieces: [], count: 0, bytes: 0 },
    warnings: [],
    causes: {},
    stats: emptyStats(),
    work: 0,
    status: Status.Done,
  };
}

export function runSweep(sweep: Sweep, onProgress?: (done: number) => void): Share {
  const { system, span, values, members, times } = sweep;
  const { variables, firstOutput, outputs } = reportedBy(system);
  const share = emptyShare(sweep, members);
  const { series, final } = share;
  const samples = times?.length ?? 1;
  const firstSample = times ? countAtStart(times, span[0]) : 0;
  const eventRoom = freeBytes() - resultBytes(sweep, samples);
  const memberBytes =
    2 * Member.BYTES +
    (8 + Scale.BYTES) * values.states +
    8 * (system.params!.values.length + outputs);
  const capacity = Math.min(
    members,
    system.isLooped ? 1 : 64 * Math.ceil(BATCH_BYTES / memberBytes / 64),
  );
  let first = 0;

  /** Stores one sample of some variables. Their element i is source[at + i·pitch]. */
  function store(
    m: number,
    sample: number,
    source: Floats,
    at: number,
    pitch: number,
    from = 0,
    to = firstOutput,
  ): void {
    const row = (first + m) * samples + sample;
    for (let i = from; i < to; i++) {
      const variable = variables[i];
      if (variable.size === 1) series[i][row] = source[at + variable.offset * pitch];
      else readElements(series[i], row * variable.size, source, at, pitch, variable);
    }
  }

  function storeStart(m: number, source: Floats, at: number, pitch: number): void {
    for (let sample = 0; sample < firstSample; sample++) store(m, sample, source, at, pitch);
  }

  function storeFinal(m: number, source: Floats, at: number, from: number, to: number): void {
    const member = first + m;
    if (isFailure(share.statuses[member])) return;
    for (let i = from; i < to; i++)
      readElements(final[i], member * variables[i].size, source, at, capacity, variables[i]);
    if (!times && share.endTime[member] === span[1]) store(m, 0, source, at, capacity, from, to);
  }

  function collect(count: number): void {
    const floats = run.floats();
    const stateIndex = run.stateIndex();
    const { i32, f64 } = views();
    for (let m = 0, member = first; m < count; m++, member++) {
      const record = run.record(m);
      const status = (share.statuses[member] = i32[(record + Member.status) >>> 2]);
      share.endTime[member] = f64[(record + Member.t) >>> 3];
      storeFinal(m, floats, stateIndex + m, 0, firstOutput);
      const cause = isFailure(status) && !share.causes[status] && journal.causeOf(m);
      if (cause) share.causes[status] = [member, cause];
    }
    run.addStats(count, share.stats);
  }

  /** Works the outputs out at the members' ends, and then at each sample, which it puts in their place. */
  function collectOutputs(count: number): void {
    const at = run.report();
    for (let m = 0; m < count; m++)
      storeFinal(m, views().f64, at + m, firstOutput, variables.length);
    const columns = { variables, columns: series.slice(0, firstOutput) };
    times?.forEach((t, sample) => {
      for (let m = 0; m < count; m++) {
        writeColumns(
          run.floats(),
          run.stateIndex() + m,
          capacity,
          columns,
          (first + m) * samples + sample,
        );
        run.write(m, Member.t, t);
      }
      run.report();
      for (let m = 0; m < count; m++) {
        if ((t - share.endTime[first + m]) * directionOf(span) <= 0)
          store(m, sample, views().f64, at + m, capacity, firstOutput, variables.length);
      }
    });
  }

  const run = new Run(sweep, capacity, { times, firstSample }, []);
  const journal = new Journal(run, {
    add: (m, sample, _t, f64, at) => store(m, sample, f64, at, 1),
    restart: (m, f64, at) => storeStart(m, f64, at, 1),
    retract(m) {
      const row = (first + m) * samples;
      variables.forEach(({ size }, i) =>
        series[i].fill(NaN, (row + firstSample) * size, (row + samples) * size),
      );
    },
  });
  const drain: Drain = (start, end, events) => (
    journal.read(start, end, events),
    journal.fired.bytes <= eventRoom
  );
  try {
    share.stats.backend = emptyStats(run.backend.compiled).backend;
    for (; first < members && share.status === Status.Done; first += capacity) {
      const count = Math.min(capacity, members - first);
      journal.firstMember = first;
      journal.clearCauses();
      run.resetMembers(count, span[0]);
      run.setValues(values, first, count);
      for (let m = 0; firstSample && m < count; m++)
        storeStart(m, run.floats(), run.stateIndex() + m, capacity);
      if (reportsLeft(sweep, run.work) < count * samples) {
        share.status = Status.MaxWork;
        break;
      }
      run.work += count * samples * (system.outputWork ?? 0);
      share.status = run.advance(span[1], directionOf(span), drain);
      collect(count);
      if (outputs) collectOutputs(count);
      onProgress?.(first + count);
    }
    share.statuses.fill(share.status, first);
    return { ...share, fired: journal.fired, warnings: journal.warnings, work: run.work };
  } finally {
    run.free();
  }
}

function toJSON(this: Ensemble): object {
  const dtype = `float${8 * Object.values(this.final)[0].BYTES_PER_ELEMENT}`;
  const exact = findExact(this);
  return { ...this, dtype, ...(exact.length && { exact }) };
}

/** A share that holds all members, as users get it. */
export function ensembleOf(
  names: NameIndex,
  t: Float64Array,
  share: Share,
  events: () => NamedEvent[],
): Ensemble<string, FloatType> {
  const { statuses, endTime } = share;
  const failures = [];
  for (let member = 0; member < statuses.length; member++) {
    if (isFailure(statuses[member]))
      failures.push({ member, reason: reasonOf(statuses[member]), t: endTime[member] });
  }
  const result = {
    members: statuses.length,
    t: listed(t),
    series: byName(names, (i) => listed(share.series[i])),
    final: byName(names, (i) => listed(share.final[i])),
    endTime: listed(endTime),
    statuses: [],
    stats: share.stats,
    events: [],
    failures,
    warnings: [
      ...sortWarnings(share.warnings),
      ...Object.entries(share.causes).map(([status, cause]) => ({
        code: reasonOf(+status),
        message: `member ${cause![0]}: ${cause![1]}`,
      })),
    ],
  };
  defineLazily(result, "events", share.fired.count, events);
  defineLazily(result, "statuses", statuses.length, () => Array.from(statuses, statusName));
  // structuredClone refuses an object that lists a function.
  hide(result, "status", (m: number) => statusName(statuses[checkMember(m, statuses.length)]));
  return hide(result, "toJSON", toJSON) as typeof result & Pick<Ensemble, "status">;
}

/** The result of a sweep. Throws it as the `partial` of an error if a limit ended the call. */
export function toEnsemble(sweep: Sweep, share: Share): Ensemble<string, FloatType> {
  const { system, span, times } = sweep;
  const { statuses, endTime, fired } = share;
  const result = ensembleOf(
    reportedBy(system).names,
    times ?? Float64Array.of(span[1]),
    share,
    () => readEvents(fired, system, floatsOf(sweep.settings)),
  );
  if (share.status === Status.Done) return result;
  throw solveError(sweep, share.status, endTime[statuses.indexOf(share.status)] ?? span[1], result);
}

export function checkMember(member: number, members: number): number {
  if (Number.isInteger(member) && member >= 0 && member < members) return member;
  throw new IndexError(`status: there is no member ${String(member)} among ${members}`);
}

/** `ensemble`, for a system with named states. */
export function sweepSystem(system: System, options: CallOptions): Ensemble<string, FloatType> {
  const sweep = checkSweep("ensemble", system, options);
  return toEnsemble(sweep, runSweep(sweep));
}
