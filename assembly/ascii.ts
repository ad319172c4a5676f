// The ASCII codes that the text scanners look for, and helpers for single bytes.
export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
export const HASH: u32 = 0x23;
export const APOSTROPHE: u32 = 0x27;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const NINE: u32 = 0x39;
export const BACKSLASH: u32 = 0x5c;
export const LETTER_A: u32 = 0x61;
export const LETTER_E: u32 = 0x65;
export const LETTER_Z: u32 = 0x7a;
/** Setting this bit turns a capital into its small letter. */
export const LOWER_CASE: u32 = 0x20;

/** Loads one byte as an unsigned integer. */
export function byteAt(address: usize): u32 {
  return <u32>load<u8>(address);
}

/** Tells whether a byte is 0 to 9. Bytes below `ZERO` wrap around, so one comparison is enough. */
export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}
