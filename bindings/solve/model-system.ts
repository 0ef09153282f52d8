// A model as a System: its plans, and a back end for each scheme and layout that calls ask for.

import { canCompile } from "../codegen/compile.js";
import { countOf } from "../expr/axes.js";
import { walk } from "../expr/graph.js";
import { countWork } from "../expr/structure.js";
import { Shape, SwitchKind, Task, type Fusion } from "../generated/abi.js";
import { analysisOf, type Analysis } from "../linear/analysis.js";
import { countFirstWork, rootsOf, type Equations } from "../model/equations.js";
import type { Series } from "../model/inputs.js";
import { headOf, variableAt, type Layout } from "../model/layout.js";
import { Kind, type NameIndex } from "../model/names.js";
import { choosePlans } from "../plan/choose.js";
import { diagnose, shorten, type Point } from "../plan/diagnosis.js";
import { jacobianOf } from "../plan/jacobian.js";
import { fusesAdvance } from "../plan/loops/advance.js";
import { LoopLowering } from "../plan/loops/lowering.js";
import { findPartition } from "../plan/partition.js";
import type { Plan } from "../plan/plan.js";
import { describeRules } from "../plan/rules.js";
import { describeShape } from "../plan/shape.js";
import { tasksOf } from "../plan/tasks.js";
import { ArgumentError } from "../runtime/errors.js";
import { inWorkerd, settings } from "../runtime/settings.js";
import { findElement, type Label, type Labels } from "./labels.js";
import { LoopRoutines } from "./loop-routines.js";
import { COMPILED_ROW, loweringFor, Routines, SINGLE_ROW } from "./routines.js";
import { checkFactors } from "./stiffness.js";
import type { Backend, Scheme, System, TriggerReads } from "./system.js";
import type { Warning } from "./types.js";

// The interpreter spreads the cost of an instruction over long rows. They shrink, down to the
// shortest, to keep a block well within the second-level cache.
const INTERPRETED_ROW = 2048;
const SHORTEST_ROW = 64;
const CACHE_BYTES = 200_000;
/** Above this, a block would be slower than members one by one. */
const MAX_BLOCK_BYTES = 8_000_000;
/** Above this, emitting code for every layout would take longer than most solves. */
const MAX_COMPILED = 25_000;
const MAX_CACHED_BACKENDS = 64;

export class ModelSystem implements System {
  declare readonly state: Layout;
  declare readonly params: Layout;
  declare readonly outputs: Layout;
  declare readonly inputNames: NameIndex;
  declare readonly tables: Series[];
  readonly events: NonNullable<System["events"]>;
  readonly triggers: TriggerReads[];
  readonly isLooped: boolean;
  readonly isSmooth: boolean;
  readonly firstWork: number;
  readonly outputWork: number;
  readonly mayStop: boolean;
  readonly readsDt: boolean;
  /** The plan that takes the equations as they are written, and the one that locates, if any can. */
  private readonly written: Plan;
  private readonly located: Plan | undefined;
  private readonly routines: Routines;
  private readonly loops: LoopRoutines;
  private readonly backends = new Map<number | string, Backend>();
  private separates: boolean | undefined;

  constructor(
    readonly equations: Equations,
    plans = choosePlans(equations),
    readonly codegen = settings.codegen,
  ) {
    this.loops = new LoopRoutines(codegen);
    const { state, params, outputs, inputNames, inputs, tables, events } = equations;
    Object.assign(this, { state, params, outputs, inputNames, inputs, tables });
    ({ written: this.written, located: this.located } = plans);
    this.routines = new Routines(codegen && this.written.work <= MAX_COMPILED);
    this.isLooped = this.written.equations.isShaped;
    this.isSmooth =
      !this.isLooped && this.located?.surveys === false && !events.length && !inputs.length;
    const planned = this.written.equations;
    this.firstWork = this.isLooped ? countFirstWork(rootsOf(planned)) + state.values.length : 0;
    this.outputWork = countWork(planned.outputTerms.map(([term]) => term));
    this.readsDt = this.written.readsStep;
    this.mayStop = events.some(({ stops }) => stops);
    this.events = events.map(({ axes }) => ({ axes }));
    this.triggers = this.written.triggers.map(({ value, event }) => {
      const leaves = walk([value]);
      const readOf = (kind: Kind, { variables }: Layout): [number, number][] =>
        leaves
          .filter(({ bank }) => bank === kind)
          .map(({ offset, axes }) => {
            const first = this.isLooped ? variables[offset].offset : offset;
            return [first, first + countOf(axes)];
          });
      const elements = countOf(this.written.equations.events[event].axes);
      return { state: readOf(Kind.State, state), params: readOf(Kind.Param, params), elements };
    });
  }

  /** Its switches are not too many to hold. */
  get isLocated(): boolean {
    return !!this.located;
  }

  planFor(locate: boolean): Plan {
    return (locate && this.located) || this.written;
  }

  /**
   * Compiles what every call needs, now, since a Worker cannot once it has a request. Other hosts
   * compile later, for just the type and layout that are asked for.
   */
  compileEarly(): void {
    if (!this.codegen || !inWorkerd() || !canCompile()) return;
    const plans = [...new Set([this.written, this.planFor(true)])];
    if (!this.isLooped) return this.routines.compileSlopes(plans);
    for (const plan of plans)
      for (const narrow of [false, true]) this.loops.codeFor(plan, narrow, Task.Slope);
  }

  /** Compiles all that a scheme may need. */
  prepare(asked: Scheme): void {
    const scheme = this.withinLimits("model: prepare", asked);
    const plan = this.planFor(scheme.locate);
    const tasks = [...tasksOf(plan), ...kindTasks(plan, scheme)];
    if (this.isLooped) {
      for (const task of tasks) this.loops.codeFor(plan, scheme.narrow, task, scheme.method);
      return;
    }
    for (const members of [1, Infinity]) {
      this.backend("model", scheme, this.state.values.length, members);
      this.routines.compileTasks(plan, scheme, this.chooseRow(plan, scheme, members), tasks);
    }
  }

  analysis(where: string, { locate }: Scheme): Analysis {
    return analysisOf(jacobianOf(this.planFor(locate)).pattern, where);
  }

  /** For code that is made ahead of its calls. Refuses an implicit method past the limits, and has "auto" stay explicit. */
  withinLimits(where: string, scheme: Scheme): Scheme {
    try {
      if (scheme.method.implicit || scheme.stiffMethod)
        checkFactors(where, this.analysis(where, scheme), this.state.values.length);
      return scheme;
    } catch (error) {
      if (scheme.method.implicit || !(error instanceof ArgumentError)) throw error;
      return { ...scheme, stiffMethod: undefined };
    }
  }

  hasPositions(): boolean {
    return (this.separates ??= findPartition(
      this.written.frame,
      this.written.plain.slopes,
    ).positions.includes(1));
  }

  diagnose(point: Point, state: number, event?: number): string | undefined {
    return diagnose(
      this.equations,
      point,
      state,
      event === undefined ? undefined : findElement(this.events, event),
    );
  }

  /** The bytes in a row of lanes. */
  private chooseRow(plan: Plan, scheme: Scheme, members: number): number {
    if (members <= 2) return SINGLE_ROW;
    const { method, stiffMethod, narrow } = scheme;
    const analysis = method.implicit ? this.analysis(method.name, scheme) : undefined;
    const matrices = analysis ? analysis.entries + analysis.factorBytes / (narrow ? 4 : 8) : 0;
    const states = this.state.values.length;
    const rows = states * (method.stages + 6) + matrices + plan.firstFreeRow + plan.derived.length;
    const isCompiled = this.routines.isCompiled(plan, narrow, COMPILED_ROW);
    let row = isCompiled ? COMPILED_ROW : INTERPRETED_ROW;
    const isWasteful = (): boolean =>
      row * (rows + plan.work / 8) > CACHE_BYTES || row >= 2 * members * (narrow ? 4 : 8);
    while (!isCompiled && row > SHORTEST_ROW && isWasteful()) row /= 2;
    // Matrices that may never be needed are not analysed, so their size is a guess.
    const later = stiffMethod ? states + plan.work : 0;
    return row * (rows + later) > MAX_BLOCK_BYTES ? SINGLE_ROW : row;
  }

  backend(_where: string, scheme: Scheme, _states: number, members: number): Backend {
    const { method, control, narrow, locate } = scheme;
    const plan = this.planFor(locate);
    const row = this.isLooped ? (narrow ? 4 : 8) : this.chooseRow(plan, scheme, members);
    const layout = 16 * row + 4 * control + 2 * +narrow + +locate;
    const key = method.pointer ? method.pointer * 2 ** 16 + layout : `${method.numbers},${layout}`;
    let backend = this.backends.get(key);
    if (!backend) {
      if (this.backends.size >= MAX_CACHED_BACKENDS) this.backends.clear();
      const { fused, ...code } = this.isLooped
        ? this.loops.forRun(plan, scheme)
        : this.routines.forRun(plan, scheme, row);
      this.backends.set(key, (backend = { ...this.describe(scheme, row, fused), ...code }));
    }
    return backend;
  }

  /** All of a back end but its code. */
  describe(
    scheme: Scheme,
    row: number,
    fused: Fusion,
  ): Required<Pick<Backend, "shape" | "rules" | "traits" | "warnings" | "labels">> {
    const plan = this.planFor(scheme.locate);
    const { rows } = this.isLooped
      ? new LoopLowering(plan, scheme.narrow)
      : loweringFor(plan, scheme.narrow, row);
    const { words, traits } = describeShape(plan, scheme.method, scheme.narrow, rows);
    words[Shape.lanes / 4] = this.isLooped ? 1 : row / (scheme.narrow ? 4 : 8);
    words[Shape.fused / 4] = fused;
    let labels: Labels | undefined;
    return {
      shape: words,
      rules: describeRules(plan),
      traits,
      warnings: this.warningsOf(plan, scheme),
      labels: () => (labels ??= labelsOf(plan)),
    };
  }

  private warningsOf(plan: Plan, { method, locate }: Scheme): Warning[] {
    if (locate && (!this.located || plan.leavesOut)) {
      const message =
        "the equations have too many switches to locate, so a step may pass over a short pulse; set maxDt below the shortest, and locate: false";
      return [{ code: "not-located", message }];
    }
    const conflict = method.partitioned && findPartition(plan.frame, plan.plain.slopes).conflict;
    if (!conflict) return [];
    const [state, other] = conflict.map((i) => nameOf(plan, i));
    const cause = `equations.${state} reads ${other}${state === other ? " itself" : ", and neither can be a position"}`;
    return [
      {
        code: "not-separable",
        message: `${cause}, so the model is not separable: ${method.name} stays of order 2, but is not symplectic, and energy may drift`,
      },
    ];
  }
}

/** The tasks that a scheme's kinds of method ask for. */
export const kindTasks = (plan: Plan, { method, stiffMethod }: Scheme): Task[] => [
  ...(method.implicit || stiffMethod ? [Task.Jacobian] : []),
  ...(method.partitioned ? [Task.Drift] : []),
  ...(plan.equations.isShaped && fusesAdvance(plan, method) ? [Task.Advance] : []),
];

/** The name of one of a plan's states, which may be a whole variable or an element. */
const nameOf = ({ equations: { state, isShaped } }: Plan, i: number): string =>
  headOf(isShaped ? state.variables[i] : variableAt(state, i));

function labelsOf(plan: Plan): Labels {
  const { equations, triggers, switches, origins } = plan;
  const quoted = (text: unknown): string => JSON.stringify(shorten(String(text)));
  const events = equations.spec.events!.map(({ when }, i) => ({
    text: `events[${i}]${when === undefined ? "" : ` (${quoted(when)})`}`,
    axes: equations.eventAxes[i],
  }));
  const ofTriggers = triggers.map(({ event }): Label => {
    const { index, element } = equations.events[event];
    return { ...events[index], only: equations.isShaped ? undefined : element };
  });
  const ofSwitches = switches.map(({ kind, state, atoms, axes }): Label => {
    if (kind >= SwitchKind.Minimum) {
      const variable = equations.isShaped
        ? equations.state.variables[state]
        : variableAt(equations.state, state);
      return {
        text: `bounds.${variable.name}`,
        axes: variable.axes,
        only: equations.isShaped ? undefined : state - variable.offset,
      };
    }
    const texts = atoms.map((atom) => equations.textOf(origins.get(atom) ?? atom));
    return { text: texts.some(Boolean) ? quoted(texts.find(Boolean)) : "a switch", axes };
  });
  return { events, watched: [...ofTriggers, ...ofSwitches] };
}
