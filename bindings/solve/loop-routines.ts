// Builds and caches the loops of a shaped model's tasks, and installs them in runs.

import { bind, canCompile, compile, type Compiled } from "../codegen/compile.js";
import { Tape } from "../codegen/tape.js";
import { Fusion, HostedSystem, Image, Routine, Slot, Task } from "../generated/abi.js";
import { fusesAdvance } from "../plan/loops/advance.js";
import { alignUp, type Loops } from "../plan/loops/image.js";
import { LoopLowering } from "../plan/loops/lowering.js";
import type { Method } from "../plan/method.js";
import type { Plan } from "../plan/plan.js";
import { views } from "../runtime/memory.js";
import { taskKey, type RunCode } from "./routines.js";
import type { Scheme } from "./system.js";

/** A task's loops, with the code of each kernel. Those that are compiled take slots from `firstSlot` on. */
interface Code extends Omit<Loops, "kernels"> {
  readonly kernels: readonly (readonly [code: Compiled | Tape, block: number])[];
  readonly firstSlot: number;
}

const tapeBytes = ([code, block]: Code["kernels"][number]): number =>
  code instanceof Tape ? code.bytes(block) : 0;

const bytesOf = ({ image, workBytes, kernels }: Code): number =>
  kernels.reduce(
    (sum, kernel) => sum + Routine.BYTES + tapeBytes(kernel),
    alignUp(image.length) + workBytes,
  );

/** Lays a task out in zeroed memory, and points its Routine at that. */
function place(
  routine: number,
  { image, workBytes, kernels, firstSlot }: Code,
  memory: number,
): void {
  const { u8, u32 } = views();
  const work = memory + alignUp(image.length);
  const routines = work + workBytes;
  let free = routines + kernels.length * Routine.BYTES;
  u8.set(image, memory);
  u32[(memory + Image.routines) >>> 2] = routines;
  kernels.forEach((kernel, k) => {
    const [code, block] = kernel;
    const own = routines + k * Routine.BYTES;
    if (code instanceof Tape) code.write(own, free, block);
    else u32[(own + Routine.slot) >>> 2] = firstSlot + k;
    free += tapeBytes(kernel);
  });
  u32[(routine + Routine.first) >>> 2] = memory;
  u32[(routine + Routine.scratch) >>> 2] = work;
  u32[(routine + Routine.end) >>> 2] = free;
}

function bindKernels({ kernels, firstSlot }: Code): void {
  for (let k = 0; k < kernels.length; k++) {
    const code = kernels[k][0];
    if (!(code instanceof Tape)) bind(firstSlot + k, code);
  }
}

export class LoopRoutines {
  private readonly code = new Map<string, Code>();
  private nextSlot: number = Slot.Solver + Task.Count;

  constructor(private readonly codegen: boolean) {}

  codeFor(plan: Plan, narrow: boolean, task: Task, method?: Method): Code {
    const key = taskKey(plan, narrow, 0, task, method?.degree);
    if (!this.code.has(key)) {
      const loops = new LoopLowering(plan, narrow).loops(task, method);
      const compiled = this.codegen
        ? compile(loops.kernels.map(({ program, vectors }) => [program, vectors]))
        : [];
      const kernels = loops.kernels.map(
        ({ program, block }, k) => [compiled[k] ?? new Tape(program), block] as const,
      );
      this.code.set(key, { ...loops, kernels, firstSlot: this.nextSlot });
      this.nextSlot += kernels.length;
    }
    return this.code.get(key)!;
  }

  /** Tasks that not every run needs are made when one asks. */
  forRun(plan: Plan, { narrow, method }: Scheme): RunCode {
    const first = [Task.Slope, Task.Setup].map(
      (task) => [task, this.codeFor(plan, narrow, task)] as const,
    );
    const used = first.map(([, code]) => code);
    const compiled = !used[0].kernels.some(([code]) => code instanceof Tape);
    // In a Worker's request, compiled equations beat an interpreted step.
    const isAsQuick =
      !compiled || canCompile() || this.code.has(taskKey(plan, narrow, 0, Task.Advance));
    const tableBytes = alignUp(Task.Count * Routine.BYTES);
    return {
      compiled,
      fused: fusesAdvance(plan, method) && isAsQuick ? Fusion.Advance : Fusion.None,
      bytes: used.reduce((sum, code) => sum + bytesOf(code), tableBytes),
      install(run, table) {
        const { u32 } = views();
        u32[(run + HostedSystem.routines) >>> 2] = table;
        u32[(run + HostedSystem.loops) >>> 2] = 1;
        let free = table + tableBytes;
        for (const [task, code] of first) {
          place(table + task * Routine.BYTES, code, free);
          free += bytesOf(code);
        }
      },
      provide: (run, task, allocate) => {
        const code = this.codeFor(plan, narrow, task, method);
        const memory = allocate(bytesOf(code));
        place(
          views().u32[(run + HostedSystem.routines) >>> 2] + task * Routine.BYTES,
          code,
          memory,
        );
        bindKernels(code);
        if (!used.includes(code)) used.push(code);
      },
      enter() {
        for (let i = 0; i < used.length; i++) bindKernels(used[i]);
      },
    };
  }
}
