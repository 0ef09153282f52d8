import { Buffer, buffer, get, slope } from "../run/block";
import { Control } from "../run/settings";
import { System } from "../run/system";
import { methodOf } from "../step/method";
import { roughInverseRoot } from "./controller";
import { toleranceOf } from "./norm";
import { leastFloor } from "./scale";

/** A first step from the sizes of the state and of slope 0, after Hairer, Nørsett and Wanner. */
export function initialStep<S extends System>(s: S, lane: i32, duration: f64): f64 {
  let size: f64 = 0;
  let speed: f64 = 0;
  for (let i = 0; i < s.states; i++) {
    const scale = toleranceOf(s, i, lane);
    // A state that leaves zero has no size yet to measure its speed by.
    if (scale <= leastFloor(s)) continue;
    size = max(size, abs(get(s, buffer(s, Buffer.State), i, lane)) / scale);
    speed = max(speed, abs(get(s, slope(s, 0), i, lane)) / scale);
  }
  if (speed > 1e-5 && speed < 1e300)
    return min((0.01 * max(size, 100)) / speed, roughInverseRoot(100 * speed, methodOf(s).order));
  // The classic controller never grows a step that has no error, so it must not start small.
  return s.settings.control == Control.Classic ? 1e-2 : min(1e-6, 1e-4 * duration);
}
