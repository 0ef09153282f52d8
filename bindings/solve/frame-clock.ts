// Turns uneven frames into whole steps. assembly/ode/systems/frames.ts does the same for C.

import { ArgumentError } from "../runtime/errors.js";
import { reject } from "../runtime/validate.js";

/** Frames that add up to a step, but for this share of it, earn the step. */
const ROUNDING = 1e-9;
/** By default a tick catches up on a quarter of a second, or on this many steps if that is more. */
const [LIMIT, LIMIT_STEPS] = [0.25, 8];

export class FrameClock {
  /** Time that has passed, and that no step has covered yet. */
  leftover = 0;

  /** `dt` is 0 if the stepper was given none. */
  constructor(public dt: number) {}

  get alpha(): number {
    return this.dt ? Math.min(this.leftover / this.dt, 1) : 0;
  }

  get isDue(): boolean {
    return this.leftover >= this.dt * (1 - ROUNDING);
  }

  /** Whether the step that is due is the last. */
  get isLast(): boolean {
    return this.leftover - this.dt < this.dt * (1 - ROUNDING);
  }

  /** Adds a frame's time. Returns false if some of it was over the limit, and dropped. */
  earn(elapsed: number, given?: number): boolean {
    if (!this.dt) throw new ArgumentError("tick: needs a step; give dt to stepper() or set()");
    if (typeof elapsed !== "number" || !(elapsed >= 0 && elapsed < Infinity))
      reject("tick: elapsed", "a non-negative number", elapsed);
    if (given !== undefined && (typeof given !== "number" || !(given > 0)))
      reject("tick: limit", "a positive number", given);
    // A default value of the parameter would be boxed in every frame.
    const limit = given === undefined ? Math.max(LIMIT, LIMIT_STEPS * this.dt) : +given;
    // Ticks that stop early leave whole steps over, which must not pile up either.
    const owed = this.leftover + Math.min(elapsed, limit);
    this.leftover = Math.min(owed, limit + this.dt);
    return elapsed <= limit && owed === this.leftover;
  }

  /**
   * Sets the run's end to that of a step from the stepper's time. Multiples of dt stay so, and then
   * rounding does not add up.
   */
  aim({ time }: { time: number }, run: { end: number }): void {
    const count = Math.round(time / this.dt);
    run.end = count * this.dt === time ? (count + 1) * this.dt : time + this.dt;
  }
}
