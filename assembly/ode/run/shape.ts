/** Which fused tasks a system has, for the settings' first method. */
export enum Fusion {
  None,
  /** Task.Step and Task.Steps. */
  Step,
  Advance,
}

export enum Trait {
  None,
  /** Of a partitioned method: it is a position. */
  Position,
  /** Of any other: it may die down and grow back, so its default `atol` is tiny. */
  Regrows,
}

/** What a system says of itself. All fields are 32 bits wide, so a host copies it as one list. */
@unmanaged
export class Shape {
  states: i32;
  /** The states are float32. */
  narrow: i32;
  /** The width of the block. With one vector or less, it holds one trajectory at a time. */
  lanes: i32;
  parameters: i32;
  inputs: i32;
  /** Rows of the frame from Row.Parameters on. */
  rows: i32;
  /** The equations are a graph: they have no side effects, and every Task. */
  transparent: i32;
  readsTime: i32;
  /** The equations read the step's size, so no slope holds for two steps. */
  readsStep: i32;
  fused: Fusion;
  /** Task.Step leaves out the control points of some states that move. */
  omitsPoints: i32;
  /** The equations are those with their switches held, not those as written. */
  locates: i32;
  /** Past a switch, the held equations may stop being smooth: at a bound, or the edge of a domain. */
  kinked: i32;
  /** The system has Task.Survey. */
  surveys: i32;
  /** Operations in one evaluation of the equations, and of the watched functions. */
  work: i32;
  watchWork: i32;

  events: i32;
  /** Some event has set times. */
  schedules: i32;
  /** The watched functions: first the events' triggers, then the switches. */
  triggers: i32;
  switches: i32;
  firstWatchRow: i32;
  /** The most events that can fire at one time. */
  simultaneousEvents: i32;
  /** The tables of events/rules.ts. */
  rules: usize;
  /** A byte for each state, with its Trait, or 0 if none has any. */
  traits: usize;
}
