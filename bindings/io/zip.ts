// As much of zip as .npz needs. The archive is read here and not by fflate, which checks neither
// checksums nor the sizes that it allocates.

import { ArgumentError, MemoryError } from "../runtime/errors.js";
import { checkRoom } from "../runtime/memory.js";
import { show } from "../runtime/validate.js";
import { concatBytes, decodeUtf8, encodeText, malformed, toBytes } from "../array/bytes.js";
import { crc32 } from "./crc32.js";
import { inflater } from "./inflate.js";

const enum Signature {
  Local = 0x04034b50,
  Central = 0x02014b50,
  End = 0x06054b50,
  End64 = 0x06064b50,
  Locator64 = 0x07064b50,
}

const STORED = 0;
const DEFLATED = 8;
const ZLIB_START = 0x78;
const GZIP_START = 0x1f;
const MAX_DEFLATE_RATIO = 1032;
/** In a 32-bit field: the value is in a zip64 record. */
const SEE_ZIP64 = 0xffffffff;

export interface ZipMember {
  size: number;
  /** The unpacked bytes, checked against their CRC. */
  read(): Uint8Array;
}

/** Lists an archive's members by name. Nothing is unpacked yet. */
export function readZip(bytes: Uint8Array, where: string): Map<string, ZipMember> {
  const damaged = (cause: string): never =>
    malformed(where, `the archive is truncated or damaged: ${cause}`);
  const uint = (at: number, size: number): number => {
    if (at < 0 || at + size > bytes.length) damaged("a record lies outside the file");
    return bytes.subarray(at, at + size).reduceRight((value, byte) => value * 256 + byte, 0);
  };
  if (bytes[0] !== 0x50 || bytes[1] !== 0x4b) {
    malformed(where, `not an .npz (zip) file${bytes[0] === 0x93 ? "; use readNpy for .npy" : ""}`);
  }
  let end = bytes.length - 22;
  for (const earliest = Math.max(end - 0xffff, 0); ; end--) {
    if (end < earliest) damaged("its directory is missing");
    // A comment, which follows the record, may hold its signature.
    if (uint(end, 4) === Signature.End && end + 22 + uint(end + 20, 2) <= bytes.length) break;
  }
  const end64 = end >= 20 && uint(end - 20, 4) === Signature.Locator64 ? uint(end - 12, 8) : -1;
  const isZip64 = end64 >= 0 && uint(end64, 4) === Signature.End64;
  let at = isZip64 ? uint(end64 + 48, 8) : uint(end + 16, 4);

  const members = new Map<string, ZipMember>();
  let packedTotal = 0;
  for (let left = isZip64 ? uint(end64 + 32, 8) : uint(end + 10, 2); left > 0; left--) {
    if (uint(at, 4) !== Signature.Central) damaged("its directory is malformed");
    const [flags, method, crc] = [uint(at + 8, 2), uint(at + 10, 2), uint(at + 16, 4)];
    const nameEnd = at + 46 + uint(at + 28, 2);
    const extrasEnd = nameEnd + uint(at + 30, 2);
    const name = decodeUtf8(bytes.subarray(at + 46, nameEnd));
    let extra = nameEnd;
    while (extra < extrasEnd && uint(extra, 2) !== 1) extra += 4 + uint(extra + 2, 2);
    const [size, packed, local] = [24, 20, 42].map((field) => {
      const value = uint(at + field, 4);
      return value === SEE_ZIP64 && extra < extrasEnd ? uint((extra += 8) - 4, 8) : value;
    });
    at = extrasEnd + uint(at + 32, 2);

    const member = `member ${show(name)}`;
    const localNameEnd = local + 30 + uint(local + 26, 2);
    const start = localNameEnd + uint(local + 28, 2);
    // No checksum covers a name, but it is stored twice.
    if (
      uint(local, 4) !== Signature.Local ||
      decodeUtf8(bytes.subarray(local + 30, localNameEnd)) !== name
    ) {
      damaged(`${member} is not where the directory says`);
    }
    if (flags & 1) malformed(where, `${member} is encrypted`);
    if (method !== STORED && method !== DEFLATED) {
      malformed(where, `${member} uses compression method ${method}; only deflate is supported`);
    }
    // The total catches members that share their bytes.
    packedTotal += packed;
    if (
      Math.max(start + packed, packedTotal) > bytes.length ||
      size > packed * (method ? MAX_DEFLATE_RATIO : 1)
    ) {
      damaged(`${member} claims ${size} bytes (${packed} packed), more than the file can hold`);
    }
    if (members.has(name)) damaged(`${member} occurs twice`);
    const read = (): Uint8Array => {
      let data = bytes.subarray(start, start + packed);
      if (method) {
        checkRoom(size, where);
        try {
          // The spare byte shows a stream that is longer than it claims.
          data = inflater().inflateSync(data, { out: new Uint8Array(size + 1) });
        } catch (error) {
          damaged(`${member} does not inflate (${(error as Error).message})`);
        }
      }
      if (data.length !== size || crc32(data) !== crc) damaged(`${member} fails its CRC check`);
      return data;
    };
    members.set(name, { size, read });
  }
  if (at !== (isZip64 ? end64 : end)) damaged("its directory has the wrong length");
  return members;
}

/** An archive with fixed dates, so that the same members give the same bytes. */
export function writeZip(
  members: readonly (readonly [name: string, data: Uint8Array])[],
  where: string,
  deflate?: (data: Uint8Array) => Uint8Array,
): Uint8Array<ArrayBuffer> {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let offset = 0;
  let directoryBytes = 0;
  for (const [name, data] of members) {
    const nameBytes = encodeText(name);
    const packed = deflate ? toBytes(deflate(data), `${where}: deflate`) : data;
    // A zlib or gzip wrapper would make an archive that nothing reads. In a raw stream, these first
    // bytes would be a stored block with its padding bits set, and a block of a reserved type.
    if (deflate && (packed[0] === ZLIB_START || packed[0] === GZIP_START)) {
      throw new ArgumentError(`${where}: deflate must make a raw stream, as deflateRawSync does`);
    }
    const [version, utf8Names, january1980] = [20, 0x800, 0x21];
    const shared = [
      ...[version, utf8Names, deflate ? DEFLATED : STORED, 0, january1980],
      ...[crc32(data), packed.length, data.length].flatMap(halves),
      ...[nameBytes.length, 0],
    ];
    body.push(record(Signature.Local, shared), nameBytes, packed);
    directory.push(
      record(Signature.Central, [version, ...shared, 0, 0, 0, 0, 0, ...halves(offset)]),
      nameBytes,
    );
    offset += 30 + nameBytes.length + packed.length;
    directoryBytes += 46 + nameBytes.length;
  }
  const count = members.length;
  if (count >= 0xffff || offset + directoryBytes >= SEE_ZIP64) {
    throw new MemoryError(
      `${where}: an archive holds under 65535 arrays and 4 GiB, not ${count} in ${offset} bytes`,
    );
  }
  const end = record(Signature.End, [
    0,
    0,
    count,
    count,
    ...[directoryBytes, offset].flatMap(halves),
    0,
  ]);
  return concatBytes([...body, ...directory, end]);
}

const halves = (value: number): number[] => [value & 0xffff, value >>> 16];

/** A signature, then 16-bit fields. */
function record(signature: Signature, fields: number[]): Uint8Array {
  return new Uint8Array(Uint16Array.of(...halves(signature), ...fields).buffer);
}
