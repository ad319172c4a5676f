// Builds the headers of a zip archive whose entries are not compressed, as PKWARE's APPNOTE specifies them:
//
//     header, bytes | header, bytes | ... | directory: a record for each entry | its end
//
// We use no zip library, because those compute checksums on one thread and in JavaScript. Here the caller supplies
// them.
import { joinBytes, totalLength } from '../bytes.js';

/** One file in the archive. */
export interface ZipEntry {
  /** The file's name, which must be ASCII. */
  readonly name: string;
  /** The position of its header in the archive. */
  readonly position: number;
  readonly size: number;
  /** The CRC-32 of its contents. */
  readonly checksum: number;
}

const SIGNATURE = { entry: 0x04034b50, record: 0x02014b50, end64: 0x06064b50, locator: 0x07064b50, end: 0x06054b50 };
/** Written in a 32-bit field to say that the real value is in the Zip64 field. */
const ZIP64_MARKER = 0xffffffff;
const ZIP64_FIELD = 1;
const ZIP64_VERSION = 45;
/** 1 January 1980, in MS-DOS format. With a fixed date, equal contents give identical files. */
const DATE = 0x21;

/** Encodes little-endian integers, each given as its size in bytes and its value. */
function integers(...fields: readonly (readonly [bytes: number, value: number])[]): Uint8Array {
  const bytesOf = ([length, value]: readonly [number, number]): number[] =>
    Array.from({ length }, (_, at) => Math.floor(value / 256 ** at) % 256);
  return Uint8Array.from(fields.flatMap(bytesOf));
}

function zip64Field(...values: readonly number[]): Uint8Array {
  return integers([2, ZIP64_FIELD], [2, 8 * values.length], ...values.map((value) => [8, value] as const));
}

/**
 * Encodes the fields that an entry's header and directory record share, from "version needed" to "extra field length".
 */
function sharedFields({ name, checksum }: ZipEntry, size: number, extra: Uint8Array): Uint8Array {
  const [flags, method, time] = [0, 0, 0];
  const start = integers([2, ZIP64_VERSION], [2, flags], [2, method], [2, time], [2, DATE], [4, checksum]);
  return joinBytes([start, integers([4, size], [4, size], [2, name.length], [2, extra.length])]);
}

/**
 * Builds the header that precedes an entry's contents. Its length does not depend on the entry's size, so it can be
 * overwritten once the size is known.
 */
export function entryHeader(entry: ZipEntry): Uint8Array {
  const extra = zip64Field(entry.size, entry.size);
  const described = sharedFields(entry, Math.min(entry.size, ZIP64_MARKER), extra);
  return joinBytes([integers([4, SIGNATURE.entry]), described, new TextEncoder().encode(entry.name), extra]);
}

/** Builds the central directory and the end records, which follow the last entry at `position`. */
export function zipEnd(entries: readonly ZipEntry[], position: number): Uint8Array {
  const directory = entries.flatMap((entry) => {
    const isLarge = entry.position >= ZIP64_MARKER || entry.size >= ZIP64_MARKER;
    const extra = isLarge ? zip64Field(entry.size, entry.size, entry.position) : new Uint8Array();
    return [
      integers([4, SIGNATURE.record], [2, ZIP64_VERSION]),
      sharedFields(entry, isLarge ? ZIP64_MARKER : entry.size, extra),
      // No comment, the first disk, and no attributes.
      integers([2, 0], [2, 0], [2, 0], [4, 0], [4, isLarge ? ZIP64_MARKER : entry.position]),
      new TextEncoder().encode(entry.name),
      extra,
    ];
  });
  const [count, size] = [entries.length, totalLength(directory)];
  const end64 = integers(
    [2, ZIP64_VERSION],
    [2, ZIP64_VERSION],
    [4, 0],
    [4, 0],
    [8, count],
    [8, count],
    [8, size],
    [8, position],
  );
  const large = [
    integers([4, SIGNATURE.end64], [8, end64.length]),
    end64,
    integers([4, SIGNATURE.locator], [4, 0], [8, position + size], [4, 1]),
  ];
  const start = Math.min(position, ZIP64_MARKER);
  const end = integers([4, SIGNATURE.end], [2, 0], [2, 0], [2, count], [2, count], [4, size], [4, start], [2, 0]);
  return joinBytes([...directory, ...(start === ZIP64_MARKER ? large : []), end]);
}
