// The CRC-32 of zip archives and Parquet pages, by Node's own zlib.
import * as zlib from 'node:zlib';

const GZIP_TRAILER_BYTES = 8;

export function crc32(bytes: Uint8Array): number {
  if (zlib.crc32) return zlib.crc32(bytes);
  // Before Node 20.15 only gzip computes it, and puts it in its trailer.
  const stored = zlib.gzipSync(bytes, { level: 0 });
  return stored.readUInt32LE(stored.length - GZIP_TRAILER_BYTES);
}

/** A checksum is a polynomial over the bits 0 and 1, with the constant term in its highest bit. */
const POLYNOMIAL = 0xedb88320;
const X_TO_THE_8 = 0x00800000;

function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 31, shifted = b; bit >= 0; bit--) {
    if ((a >>> bit) & 1) product ^= shifted;
    shifted = (shifted >>> 1) ^ (shifted & 1 ? POLYNOMIAL : 0);
  }
  return product;
}

/**
 * The checksum of two runs of bytes, one after the other, from that of each. So threads can each sum their own.
 * Appending n bytes multiplies the first checksum by x^(8n), which is found by squaring.
 */
export function joinCrc32(first: number, second: number, secondLength: number): number {
  let moved = first;
  for (let left = secondLength, power = X_TO_THE_8; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) moved = multiply(moved, power);
    power = multiply(power, power);
  }
  return (moved ^ second) >>> 0;
}
