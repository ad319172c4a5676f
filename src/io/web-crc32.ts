// CRC-32 in JavaScript, since browsers have no function for it.

const POLYNOMIAL = 0xedb88320;

let table: Int32Array | undefined;

/** Returns the CRC-32 of the bytes, as an unsigned integer. */
export function webCrc32(bytes: Uint8Array): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
    return remainder;
  });
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
