// Builds and caches the code of a model's tasks, and installs it in runs.

import { bind, canCompile, compile, type Compiled } from "../codegen/compile.js";
import type { Program } from "../codegen/program.js";
import { Tape } from "../codegen/tape.js";
import { Control, Fusion, HostedSystem, Routine, Slot, Task } from "../generated/abi.js";
import { countFused, fuse } from "../plan/fuse.js";
import { Lowering } from "../plan/lowering.js";
import type { Plan } from "../plan/plan.js";
import { views } from "../runtime/memory.js";
import type { Backend, Scheme } from "./system.js";

/** The bytes in a row of lanes: one vector for a lone trajectory, and for many enough to hide latency. */
export const SINGLE_ROW = 16;
export const COMPILED_ROW = 128;

const LAYOUTS: (readonly [narrow: boolean, row: number])[] = [
  [false, SINGLE_ROW],
  [false, COMPILED_ROW],
  [true, SINGLE_ROW],
  [true, COMPILED_ROW],
];

type Code = Compiled | Tape;

export const loweringFor = (plan: Plan, narrow: boolean, row: number): Lowering =>
  new Lowering(plan, narrow, row / (narrow ? 4 : 8));

/** How many vectors to compute side by side: more hide latency, until registers run out. */
const interleave = (row: number, operations: number): number =>
  Math.min(row / 16, operations <= 150 ? 4 : operations <= 300 ? 2 : 1);

/** The fused tasks of a scheme with their interleave; none if fusing would not pay. */
export function fusedPrograms(
  plan: Plan,
  { method, control, narrow }: Scheme,
  row: number,
): [Task, Program, number][] {
  const operations = countFused(plan, method);
  if (operations === Infinity) return [];
  // A single step needs no interleave: its passes are independent, so the processor overlaps them.
  return (control === Control.Fixed ? [Task.Step, Task.Steps] : [Task.Step]).map((task) => [
    task,
    fuse(loweringFor(plan, narrow, row), task, method, control),
    task === Task.Step ? 1 : interleave(row, operations),
  ]);
}

/** These run too rarely for compiling them to pay. */
const isRare = (task: Task): boolean => task === Task.Setup || task === Task.Noise;

const readsInterpolant = (task: Task): boolean => task >= Task.Survey && task <= Task.Interpolate;

export const taskKey = (plan: Plan, narrow: boolean, row: number, task: Task, degree = 0): string =>
  `${plan.locates},${narrow},${row},${task},${readsInterpolant(task) && degree}`;

/** The part of a back end that is code. */
export type RunCode = Pick<Backend, "compiled" | "bytes" | "install" | "provide" | "enter"> & {
  fused: Fusion;
};

export class Routines {
  private readonly code = new Map<string, Code>();
  private readonly tried = new Set<string>();

  /** Without `codegen`, all is interpreted. */
  constructor(private readonly codegen: boolean) {}

  /** Whether the equations are compiled for a layout. It compiles them if it may. */
  isCompiled(plan: Plan, narrow: boolean, row: number): boolean {
    const key = taskKey(plan, narrow, row, Task.Slope);
    if (!this.tried.has(key) && (row === SINGLE_ROW || row === COMPILED_ROW))
      this.compileSlopes([plan], [[narrow, row]]);
    return typeof this.code.get(key) === "function";
  }

  /** Compiles programs into one module, and keeps those that the host accepts. */
  private keep(wanted: (readonly [key: string, program: Program, vectors: number])[]): void {
    compile(wanted.map(([, program, vectors]) => [program, vectors])).forEach(
      (compiled, i) => compiled && this.code.set(wanted[i][0], compiled),
    );
  }

  /** The equations themselves, by default for every type and layout. */
  compileSlopes(plans: Plan[], layouts = LAYOUTS): void {
    if (!this.codegen || !canCompile()) return;
    for (const plan of plans)
      for (const [narrow, row] of layouts) this.tried.add(taskKey(plan, narrow, row, Task.Slope));
    const [first, second] = plans;
    const isSame =
      second?.plain.slopes.every((slope, i) => slope === first.plain.slopes[i]) &&
      !second.general.watched.length;
    this.keep(
      (isSame ? [first] : plans).flatMap((plan) =>
        layouts.map(
          ([narrow, row]) =>
            [
              taskKey(plan, narrow, row, Task.Slope),
              loweringFor(plan, narrow, row).program(Task.Slope, 0),
              interleave(row, plan.work),
            ] as const,
        ),
      ),
    );
    for (const [narrow, row] of isSame ? layouts : []) {
      const code = this.code.get(taskKey(first, narrow, row, Task.Slope));
      if (code) this.code.set(taskKey(second, narrow, row, Task.Slope), code);
    }
  }

  compileTasks(plan: Plan, { narrow, method }: Scheme, row: number, tasks: Task[]): void {
    if (!this.isCompiled(plan, narrow, row) || !canCompile()) return;
    const keyOf = (task: Task): string => taskKey(plan, narrow, row, task, method.degree);
    const missing = tasks.filter((task) => !isRare(task) && !this.code.has(keyOf(task)));
    this.keep(
      missing.map((task) => [
        keyOf(task),
        loweringFor(plan, narrow, row).program(task, method.degree),
        1,
      ]),
    );
  }

  private codeFor(plan: Plan, scheme: Scheme, row: number, task: Task): Code {
    const { narrow, method } = scheme;
    const key = taskKey(plan, narrow, row, task, method.degree);
    if (!this.code.has(key)) this.compileTasks(plan, scheme, row, [task]);
    if (!this.code.has(key))
      this.code.set(key, new Tape(loweringFor(plan, narrow, row).program(task, method.degree)));
    return this.code.get(key)!;
  }

  /** Tasks that not every run needs are made when one asks. */
  forRun(plan: Plan, scheme: Scheme, row: number): RunCode {
    const lanes = row / (scheme.narrow ? 4 : 8);
    const compiled = this.isCompiled(plan, scheme.narrow, row);
    const ready = [Task.Slope, Task.Setup].map((task): [Task, Code] => [
      task,
      this.codeFor(plan, scheme, row, task),
    ]);
    const programs = compiled && canCompile() ? fusedPrograms(plan, scheme, row) : [];
    const steps = compile(programs.map(([, program, vectors]) => [program, vectors]));
    const fused = steps.length > 0 && steps.every(Boolean);
    if (fused) programs.forEach(([task], i) => ready.push([task, steps[i]!]));

    const bytesOf = (code: Code): number => (code instanceof Tape ? code.bytes(lanes) : 0);
    function place(table: number, task: Task, code: Code, memory: number): void {
      const routine = table + task * Routine.BYTES;
      if (code instanceof Tape) code.write(routine, memory, lanes);
      else views().u32[(routine + Routine.slot) >>> 2] = Slot.Solver + task;
    }
    const tableBytes = Task.Count * Routine.BYTES;
    return {
      compiled,
      fused: fused ? Fusion.Step : Fusion.None,
      bytes: ready.reduce((sum, [, code]) => sum + bytesOf(code), tableBytes),
      install(run, table) {
        views().u32[(run + HostedSystem.routines) >>> 2] = table;
        views().u32[(run + HostedSystem.hasSaltations) >>> 2] = +plan.hasSaltations;
        let free = table + tableBytes;
        for (const [task, code] of ready) {
          place(table, task, code, free);
          free += bytesOf(code);
        }
      },
      provide: (run, task, allocate) => {
        const code = this.codeFor(plan, scheme, row, task);
        const memory = code instanceof Tape ? allocate(bytesOf(code) + 16) : 0;
        place(views().u32[(run + HostedSystem.routines) >>> 2], task, code, memory);
        if (code instanceof Tape) return;
        bind(Slot.Solver + task, code);
        if (!ready.some(([known]) => known === task)) ready.push([task, code]);
      },
      enter() {
        for (let i = 0; i < ready.length; i++) {
          const code = ready[i][1];
          if (!(code instanceof Tape)) bind(Slot.Solver + ready[i][0], code);
        }
      },
    };
  }
}
