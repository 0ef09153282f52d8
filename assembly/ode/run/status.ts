/** How a solve ended. Everything after `Event` is a failure. Later releases may add values. */
export enum Status {
  /** The end was reached. */
  Done,
  /** The residue fell below `convergenceResidue`. */
  Steady,
  /** An event stopped the solve. */
  Event,
  MaxSteps,
  MaxWork,
  MaxOutput,
  /** The state or its derivative is NaN or infinite. */
  NonFinite,
  /** The step is too small to move t. */
  StepUnderflow,
  /** The residue passed `divergenceResidue`. */
  Diverged,
  /** The implicit method's matrix has no inverse. */
  Singular,
  /** An event fires again and again at one time. */
  EventChatter,
  /** The equations have more than one solution on a switch. */
  AmbiguousSwitch,
  /** The parameters make a schedule or a bound meaningless. */
  InvalidParameter,
}

/** What the parts of a solver return while there is no reason to stop. */
@inline
export const RUNNING: Status = -1;
