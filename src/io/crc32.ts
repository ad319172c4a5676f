// The CRC-32 of zip archives and Parquet pages, by Node's own zlib.
import * as zlib from 'node:zlib';

const GZIP_TRAILER_BYTES = 8;

/** Returns the CRC-32 of the bytes, as an unsigned integer. */
export function crc32(bytes: Uint8Array): number {
  if (zlib.crc32) return zlib.crc32(bytes);
  // Before Node 20.15 only gzip computes it, and puts it in its trailer.
  const stored = zlib.gzipSync(bytes, { level: 0 });
  return stored.readUInt32LE(stored.length - GZIP_TRAILER_BYTES);
}

/** The CRC-32 polynomial. Here a 32-bit word is a polynomial over GF(2), with the constant term in its highest bit. */
const POLYNOMIAL = 0xedb88320;
const X_TO_THE_8 = 0x00800000;

/** Multiplies two polynomials modulo `POLYNOMIAL`. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 31, shifted = b; bit >= 0; bit--) {
    if ((a >>> bit) & 1) product ^= shifted;
    shifted = (shifted >>> 1) ^ (shifted & 1 ? POLYNOMIAL : 0);
  }
  return product;
}

/**
 * Returns the checksum of two concatenated runs of bytes from the checksum of each, so that threads can each compute
 * their own. Appending n bytes multiplies the first checksum by x^(8n), which is found by repeated squaring.
 */
export function joinCrc32(first: number, second: number, secondLength: number): number {
  let moved = first;
  for (let left = secondLength, power = X_TO_THE_8; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) moved = multiply(moved, power);
    power = multiply(power, power);
  }
  return (moved ^ second) >>> 0;
}
