import { MAX_POWER, MIN_POWER } from './csv-layout.js';

/** The powers are computed in fixed point, with enough bits that the smallest still has 64 significant ones. */
const FRACTION_BITS = 1200;
const TOP_BIT = 63;

let powers: Uint8Array | undefined;

/**
 * Returns the top 64 bits of each power of ten, rounded down, as the bytes of a table that is computed once.
 * assembly/nearest-double.ts multiplies by them to round decimal numbers.
 */
export function powersOfTen(): Uint8Array {
  if (powers) return powers;
  const table = new BigUint64Array(MAX_POWER - MIN_POWER + 1);
  const put = (power: number, scaled: bigint): void => {
    table[power - MIN_POWER] = scaled >> BigInt(FRACTION_BITS + Math.floor(power * Math.log2(10)) - TOP_BIT);
  };
  const one = 1n << BigInt(FRACTION_BITS);
  for (let power = 0, scaled = one; power <= MAX_POWER; power++, scaled *= 10n) put(power, scaled);
  for (let power = 0, scaled = one; power >= MIN_POWER; power--, scaled /= 10n) put(power, scaled);
  powers = new Uint8Array(table.buffer);
  return powers;
}
