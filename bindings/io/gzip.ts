import { GridstepError } from "../runtime/errors.js";
import { checkRoom } from "../runtime/memory.js";
import { concatBytes, dataView, malformed } from "../array/bytes.js";
import { crc32 } from "./crc32.js";
import { inflater } from "./inflate.js";

/** Deflate expands at most 1032 times, so a piece becomes at most 17 MB. */
const PIECE_BYTES = 2 ** 14;
const RESERVED_FLAGS = 0xe0;
/** A member's checksum and size. */
const TRAILER_BYTES = 8;
/** A header, an empty block and a trailer. */
const MIN_MEMBER_BYTES = 20;

const startsMember = (bytes: Uint8Array, at: number): boolean =>
  bytes[at] === 0x1f && bytes[at + 1] === 0x8b;

/** The member that is being unpacked: where it starts, and the checksum of its output so far. */
interface Member {
  start: number;
  crc: number;
}

const endsAt = (view: DataView, end: number, { crc }: Member): boolean =>
  view.getUint32(end - TRAILER_BYTES, true) === crc;

/** Unpacks members that follow one another without a gap. */
function unpack(bytes: Uint8Array, member: Member, onPart?: (part: Uint8Array) => void): void {
  const endMember = (end: number): void => {
    // fflate checks neither the flags nor the checksum.
    if (bytes[member.start + 3] & RESERVED_FLAGS) throw new Error("reserved flags are set");
    if (!endsAt(dataView(bytes), end, member)) throw new Error("wrong checksum");
    member.crc = 0;
    member.start = end;
  };
  const { Gunzip } = inflater();
  const stream = new Gunzip((part) => {
    onPart?.(part);
    member.crc = crc32(part, member.crc);
  });
  stream.onmember = endMember;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    stream.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
  }
  endMember(bytes.length);
}

/** Unpacks members up to the end, or up to zeros that pad one. Returns where the next one starts. */
function unpackToPadding(bytes: Uint8Array, onPart: (part: Uint8Array) => void): number {
  const member = { start: 0, crc: 0 };
  try {
    unpack(bytes, member, onPart);
    return bytes.length;
  } catch (error) {
    if (error instanceof GridstepError) throw error;
    // fflate fails at padding without telling where, so the trailer is found by its checksum.
    const view = dataView(bytes);
    for (let at = member.start + MIN_MEMBER_BYTES; at < bytes.length; at++) {
      if (bytes[at] || !endsAt(view, at, member)) continue;
      const end = at;
      while (bytes[at] === 0) at++;
      if (at < bytes.length && !startsMember(bytes, at)) continue;
      // Damage may look the same, so the member must also unpack by itself.
      unpack(bytes.subarray(member.start, end), { start: 0, crc: 0 });
      return at;
    }
    throw error;
  }
}

/** Unpacks gzip; other bytes pass through. The stated size is not trusted: output is counted. */
export function gunzipIfNeeded(bytes: Uint8Array, where: string): Uint8Array {
  if (!startsMember(bytes, 0)) return bytes;
  const parts: Uint8Array[] = [];
  let total = 0;
  const keep = (part: Uint8Array): void => {
    checkRoom((total += part.length), where);
    parts.push(part);
  };
  try {
    for (let at = 0; at < bytes.length;) at += unpackToPadding(bytes.subarray(at), keep);
  } catch (error) {
    if (error instanceof GridstepError) throw error;
    malformed(where, `the gzip data is truncated or damaged (${(error as Error).message})`);
  }
  return concatBytes(parts);
}
