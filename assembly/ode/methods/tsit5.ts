// Tsitouras's 5(4) pair, Comput. Math. Appl. 62 (2011) 770–775, with its interpolant of order 4.

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class Tsit5Method {
  @inline get features(): i32 {
    return Feature.Tolerance;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Tsit5<T, N, S> extends Solver<T, N, S, Tsit5Method> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Tsit5<T, N, S> {
    return changetype<Tsit5<T, N, S>>(allocateSystem<T, N, S, Tsit5Method>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 5, 6, 7, 1,
  // b
  0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081,
    2.324710524099774,
  // b − b̂
  -0.001780011052225777, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
    0.5823571654525552, -0.45808210592918697, 0.015151515151515152,
  // interpolant
  -1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928,
    -34.87065786149661, 2.5,
  // c, a
  0,
  0.161, 0.161,
  0.327, -0.008480655492356989, 0.335480655492357,
  0.9, 2.8971530571054935, -6.359448489975075, 4.3622954328695815,
  0.9800255409045097, 5.325864828439257, -11.748883564062828, 7.4955393428898365,
    -0.09249506636175525,
  1, 5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401,
    -0.028269050394068383,
]);
