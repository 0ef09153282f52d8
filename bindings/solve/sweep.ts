// `ensemble`, in parts that the pool and the command line can also drive.

import { Control, Member, Scale, Status } from "../generated/abi.js";
import { byName } from "../model/names.js";
import { ArgumentError, IndexError } from "../runtime/errors.js";
import { freeBytes, views } from "../runtime/memory.js";
import { checkCall, checkSpanOptions, type Call, type CallOptions } from "./call.js";
import { defineLazily, eventBytes, readEvents, type Fired } from "./fired.js";
import { Journal, sortWarnings } from "./journal.js";
import { valueOf } from "./members.js";
import { isFailure, reasonOf, solveError, statusName } from "./outcome.js";
import { emptyStats, Run, type Drain } from "./run.js";
import type { System } from "./system.js";
import { checkTimes, countAtStart, directionOf, spacedTimes, type Span } from "./times.js";
import type { Ensemble, FloatType, Stats, Warning } from "./types.js";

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
  readonly final: (Float32Array | Float64Array)[];
  readonly series: (Float32Array | Float64Array)[];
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
  sweep.members * (9 + sweep.values.state.length * (samples + 1) * (sweep.settings.narrow ? 4 : 8));

export function checkSweep(where: string, system: System, options: CallOptions): Sweep {
  const span = checkSpanOptions(where, options);
  const call = checkCall(where, system, options, true);
  const { settings, values } = call;
  const { saveAt = "end" } = options;
  if (saveAt === "steps" && settings.control !== Control.Fixed) {
    throw new ArgumentError(
      `${where}: saveAt "steps" needs a fixed step, since members share their times; give a spacing`,
    );
  }
  const sampling =
    saveAt === "end"
      ? undefined
      : saveAt === "steps"
        ? spacedTimes(span, settings.dt, true)
        : checkTimes(where, span, saveAt);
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
export function emptyShare({ settings, values, times, span }: Sweep, members: number): Share {
  const Floats = settings.narrow ? Float32Array : Float64Array;
  const columns = (length: number): Share["final"] =>
    Array.from(values.state, () => new Floats(length).fill(NaN));
  return {
    final: columns(members),
    series: columns(members * (times?.length ?? 1)),
    endTime: new Float64Array(members).fill(span[0]),
    statuses: new Uint8Array(members).fill(Status.MaxWork),
    fired: { pieces: [], count: 0 },
    warnings: [],
    causes: {},
    stats: emptyStats(),
    work: 0,
    status: Status.Done,
  };
}

export function runSweep(sweep: Sweep, onProgress?: (done: number) => void): Share {
  const { span, values, members, times } = sweep;
  const states = values.state.length;
  const share = emptyShare(sweep, members);
  const { series } = share;
  const samples = times?.length ?? 1;
  const firstSample = times ? countAtStart(times, span[0]) : 0;
  const eventRoom = (freeBytes() - resultBytes(sweep, samples)) / eventBytes(states);
  const memberBytes = 2 * Member.BYTES + (8 + Scale.BYTES) * states + 8 * values.params.length;
  const capacity = Math.min(members, 64 * Math.ceil(BATCH_BYTES / memberBytes / 64));
  let first = 0;

  function fill(
    member: number,
    from: number,
    to: number,
    valueAt: (state: number) => number,
  ): void {
    const row = (first + member) * samples;
    for (let i = 0; i < states; i++) series[i].fill(valueAt(i), row + from, row + to);
  }

  function collect(count: number): void {
    const floats = run.floats();
    const stateIndex = run.stateIndex();
    const { i32, f64 } = views();
    for (let m = 0, member = first; m < count; m++, member++) {
      const record = run.record(m);
      const status = (share.statuses[member] = i32[(record + Member.status) >>> 2]);
      const endTime = (share.endTime[member] = f64[(record + Member.t) >>> 3]);
      for (let i = 0; i < states && !isFailure(status); i++) {
        const value = (share.final[i][member] = floats[stateIndex + i * capacity + m]);
        if (!times && endTime === span[1]) series[i][member] = value;
      }
      const cause = isFailure(status) && !share.causes[status] && journal.causeOf(m);
      if (cause) share.causes[status] = [member, cause];
    }
    run.addStats(count, share.stats);
  }

  const run = new Run(sweep, capacity, { times, firstSample }, []);
  const journal = new Journal(run, {
    add(member, sample, _t, f64, at) {
      for (let i = 0, to = (first + member) * samples + sample; i < states; i++)
        series[i][to] = f64[at + i];
    },
    restart: (member, f64, at) => fill(member, 0, firstSample, (i) => f64[at + i]),
    retract: (member) => fill(member, firstSample, samples, () => NaN),
  });
  const drain: Drain = (start, end, events) => (
    journal.read(start, end, events),
    journal.fired.count <= eventRoom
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
        fill(m, 0, firstSample, (i) => valueOf(values.state[i], first + m));
      share.status = run.advance(span[1], directionOf(span), drain);
      collect(count);
      onProgress?.(first + count);
    }
    share.statuses.fill(share.status, first);
    return { ...share, fired: journal.fired, warnings: journal.warnings, work: run.work };
  } finally {
    run.free();
  }
}

/** The result of a sweep. Throws it as the `partial` of an error if a limit ended the call. */
export function toEnsemble(sweep: Sweep, share: Share): Ensemble<string, FloatType> {
  const { system, span, times } = sweep;
  const { statuses, endTime, fired } = share;
  const failures = [];
  for (let member = 0; member < statuses.length; member++) {
    if (isFailure(statuses[member]))
      failures.push({ member, reason: reasonOf(statuses[member]), t: endTime[member] });
  }
  const result = {
    members: statuses.length,
    t: times ?? Float64Array.of(span[1]),
    series: byName(system.stateNames!, (i) => share.series[i]),
    final: byName(system.stateNames!, (i) => share.final[i]),
    endTime,
    status: (member: number) => statusName(statuses[checkMember(member, statuses.length)]),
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
  defineLazily(result, "events", fired.count, () => readEvents(fired, system.stateNames!));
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
