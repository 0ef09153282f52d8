// What JavaScript calls, on the core's system and on a built module's alike.

import { memberAt } from "../drive/lane";
import { historyOf } from "../drive/members";
import { disturb } from "../events/crossings";
import { watches } from "../events/watch";
import { Header, System } from "../run/system";
import { readMethod } from "../step/kinds";
import { Method, methodAt } from "../step/method";
import { TableauHeader } from "../step/tableau";

/** What a tableau's kind makes of it. The next call overwrites it. */
export function describeTableau<S extends System>(tableau: TableauHeader): Method {
  const s = changetype<S>(memory.data(Header.Bytes, 16));
  memory.fill(changetype<usize>(s), 0, Header.Bytes);
  readMethod(s, methodAt(s, Header.Method), tableau);
  return methodAt(s, Header.Method);
}

/** Moves a member to another time, where its events start afresh. */
export function setMemberTime<S extends System>(s: S, index: i32, t: f64): void {
  const member = memberAt(s, index);
  member.t = t;
  if (watches(s)) historyOf(member).armed = false;
}

/** Tells a member that the host has changed something that a trigger reads. */
export function disturbMember<S extends System>(s: S, index: i32, trigger: i32): void {
  if (watches(s)) disturb(s, historyOf(memberAt(s, index)), trigger);
}
