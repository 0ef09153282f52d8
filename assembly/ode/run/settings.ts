// What the caller asks for.

@lazy
export const DEFAULT_RTOL: f64 = 1e-6;
@lazy
export const DEFAULT_ATOL: f64 = 1e-9;
@lazy
export const DEFAULT_RTOL_32: f64 = 1e-4;
@lazy
export const DEFAULT_ATOL_32: f64 = 1e-6;
@lazy
export const DEFAULT_MAX_STEPS: f64 = 1e6;

/** Below this `rtol`, "auto" takes vern7 for a smooth model, whose longer steps then repay its stages. */
@lazy
export const TIGHT_RTOL: f64 = 1e-7;

/** Keeps the buffers of the largest method within 32-bit offsets. */
@lazy
export const MAX_STATES: i32 = 10_000_000;

/** In place of a state's absolute tolerance: let it follow the size that the state reaches. */
@lazy
export const FOLLOW_SIZE: f64 = -1;

/** How the step size is chosen. */
export enum Control {
  Fixed,
  Tolerance,
  /** Merson's own controller, on the largest error. */
  Classic,
  Courant,
}

@unmanaged
export class Settings {
  /** Where this call ends, and 1 or −1 for the way there. */
  end: f64;
  direction: f64;
  rtol: f64;
  /** For all states, or FOLLOW_SIZE. */
  atol: f64;
  /** The `adaptivity` or the Courant number. */
  errorLimit: f64;
  maxDt: f64;
  maxSteps: f64;
  minSteps: f64;
  convergenceResidue: f64;
  divergenceResidue: f64;
  control: Control;
  /** A float64 for each state, in place of `atol`; or 0. */
  tolerances: usize;
  /** The method, and the one for stretches that are stiff, or 0. */
  tableau: usize;
  stiffTableau: usize;
}

/** Fills settings that are zero. */
@inline
export function setDefaults(settings: Settings, narrow: bool, adaptive: bool): void {
  settings.maxDt = settings.divergenceResidue = Infinity;
  settings.maxSteps = DEFAULT_MAX_STEPS;
  if (!adaptive) return;
  settings.control = Control.Tolerance;
  settings.rtol = narrow ? DEFAULT_RTOL_32 : DEFAULT_RTOL;
  settings.atol = FOLLOW_SIZE;
}
