/** The base of every error that gridstep throws. */
export class GridstepError extends Error {
  override name = "GridstepError";
}

/** An argument or option has the wrong type or value. */
export class ArgumentError extends GridstepError {
  override name = "ArgumentError";
}

/** Shapes or lengths do not fit together. */
export class ShapeError extends GridstepError {
  override name = "ShapeError";
}

/** An index or a bound is out of range, or no integer. */
export class IndexError extends GridstepError {
  override name = "IndexError";
}

/** The text of an equation or kernel is wrong. */
export class ParseError extends GridstepError {
  override name = "ParseError";

  constructor(
    message: string,
    /** Which text is wrong, such as `equations.x`. */
    readonly source: string = "",
    /** Where in that text, counted in code points from 1. */
    readonly column: number = 1,
  ) {
    super(message);
  }
}

/** A file is damaged, or not of the expected format. */
export class FormatError extends GridstepError {
  override name = "FormatError";
}

/** Memory ran out, a limit was passed, or an object was used after it was disposed. */
export class MemoryError extends GridstepError {
  override name = "MemoryError";
}

/** Why a solver gave up. Later releases may add reasons. */
export type FailureReason =
  | "max-steps"
  | "max-work"
  | "max-output"
  | "non-finite"
  | "step-underflow"
  | "diverged"
  | "singular"
  | "event-chatter"
  | "ambiguous-switch"
  | "invalid-parameter"
  | "max-iterations"
  | "breakdown"
  | "stagnated"
  | (string & {});

/** A solver could not finish. */
export class SolveError<Partial = unknown> extends GridstepError {
  override name = "SolveError";

  constructor(
    message: string,
    readonly reason: FailureReason,
    /** The time that was reached; NaN for a solver without time. */
    readonly t: number,
    /** The part that was solved, shaped like the call's result. */
    readonly partial: Partial,
  ) {
    super(message);
  }
}
