// java.util.Random, so that a seed starts the same model here as in Spark. Its state has 48 bits, kept in two halves
// whose products fit a double exactly.
const HALF = 2 ** 24;
const MULTIPLIER = 0x5deece66dn;
const MULTIPLIER_HIGH = Number(MULTIPLIER >> 24n);
const MULTIPLIER_LOW = Number(MULTIPLIER % BigInt(HALF));
const INCREMENT = 11;

export class JavaRandom {
  private high: number;
  private low: number;
  private spareGaussian: number | undefined;

  constructor(seed: number | bigint) {
    const state = Number(BigInt.asUintN(48, BigInt(seed) ^ MULTIPLIER));
    this.high = Math.floor(state / HALF);
    this.low = state % HALF;
  }

  /** The top `bits` bits of the next state, from 24 up to 32 of them. */
  next(bits: number): number {
    const low = this.low * MULTIPLIER_LOW + INCREMENT;
    const high = Math.imul(this.high, MULTIPLIER_LOW) + Math.imul(this.low, MULTIPLIER_HIGH) + Math.floor(low / HALF);
    this.high = high & (HALF - 1);
    this.low = low & (HALF - 1);
    return ((this.high << (bits - 24)) | (this.low >>> (48 - bits))) >>> 0;
  }

  nextDouble(): number {
    return (this.next(26) * 2 ** 27 + this.next(27)) / 2 ** 53;
  }

  /** Marsaglia's polar method, which gives two values at a time. */
  nextGaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.nextDouble() - 1;
      const y = 2 * this.nextDouble() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareGaussian = y * scale;
      return x * scale;
    }
  }
}

/** Java's `String.hashCode`. Spark's default seed is that of the estimator's class name. */
export function javaHashCode(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}
