import { Routine, runRoutine } from "../tape/routine";

export { Slot } from "../tape/routine";

export function run(routine: Routine, banks: usize, lanes: u32): void {
  runRoutine(routine, banks, lanes);
}
