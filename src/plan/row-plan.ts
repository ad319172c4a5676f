// Runs a Plan over one row in JavaScript. Copying one row in and out of the kernel would cost more than the arithmetic.
import * as layout from '../kernel/layout.js';

/** Up to this many, a loop writes zeros faster than a call of `fill` does. */
const MAX_LOOPED_ZEROS = 16;

/** Buffers for the non-zero values of one row and their column indices. */
export interface SparseRow {
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

// The records of src/kernel/layout.ts as objects, whose fields the engine reads faster than it does words.
type Term = Readonly<Record<'start' | 'width' | 'left' | 'right' | 'code', number>>;
type Step = Readonly<Record<'slot' | 'left' | 'right' | 'radix', number>>;

/** Runs a Plan that has no vectors. Fill in the input slots of `numbers` and `codes`, and then write the row. */
export class RowPlan {
  /** One value for each number slot. */
  readonly numbers: Float64Array;
  /** One level code for each code slot. */
  readonly codes: Int32Array;
  private readonly terms: Term[] = [];
  /** How many leading terms just copy number slot `i` to column `i`. They get a faster loop. */
  private readonly copyCount: number = 0;
  private readonly products: readonly Step[];
  private readonly digits: readonly Step[];

  constructor(words: Int32Array) {
    let at = layout.PLAN_WORDS;
    for (; this.terms.length < words[layout.PLAN_TERM_COUNT]; at += layout.TERM_WORDS) {
      this.terms.push({
        start: words[at + layout.TERM_START],
        width: words[at + layout.TERM_WIDTH],
        left: words[at + layout.TERM_LEFT],
        right: words[at + layout.TERM_RIGHT],
        code: words[at + layout.TERM_CODES],
      });
    }
    const readSteps = (constantSlot: number, count: number): Step[] => {
      const steps = [];
      for (let slot = constantSlot + 1; steps.length < count; slot++, at += layout.STEP_WORDS) {
        const [left, right] = [words[at + layout.STEP_LEFT], words[at + layout.STEP_RIGHT]];
        steps.push({ slot, left, right, radix: words[at + layout.STEP_RADIX] });
      }
      return steps;
    };
    const [onesSlot, zerosSlot] = [words[layout.PLAN_ONES_SLOT], words[layout.PLAN_ZEROS_SLOT]];
    const firstOther = this.terms.findIndex(
      ({ start, width, left, right, code }, term) =>
        start !== term || width < 1 || left !== term || right !== onesSlot || code !== zerosSlot,
    );
    this.copyCount = firstOther < 0 ? this.terms.length : firstOther;
    this.products = readSteps(onesSlot, words[layout.PLAN_PRODUCT_COUNT]);
    this.digits = readSteps(zerosSlot, words[layout.PLAN_DIGIT_COUNT]);
    this.numbers = new Float64Array(onesSlot + 1 + this.products.length).fill(1);
    this.codes = new Int32Array(zerosSlot + 1 + this.digits.length);
  }

  /** Writes every column of the row to `out`. */
  writeDense(out: Float64Array | Float32Array): void {
    this.runSteps();
    const { length } = out;
    const { terms, numbers, codes, copyCount } = this;
    if (length - copyCount > MAX_LOOPED_ZEROS) out.fill(0);
    else for (let column = copyCount; column < length; column++) out[column] = 0;
    // Adding zero turns -0 into 0, as in the kernel.
    for (let column = 0; column < copyCount; column++) out[column] = numbers[column] + 0;
    for (let at = copyCount; at < terms.length; at++) {
      const { start, width, left, right, code } = terms[at];
      const level = codes[code];
      if (level < width) out[start + level] = numbers[left] * numbers[right] + 0;
    }
  }

  /** Writes the row's non-zero values, and returns their count, which is at most the Plan's `maxPerRow`. */
  writeSparse({ indices, values }: SparseRow): number {
    this.runSteps();
    const { terms, numbers, codes } = this;
    let count = 0;
    for (let at = 0; at < terms.length; at++) {
      const { start, width, left, right, code } = terms[at];
      const value = numbers[left] * numbers[right];
      if (codes[code] >= width || value === 0) continue;
      indices[count] = start + codes[code];
      values[count++] = value;
    }
    return count;
  }

  /** Fills the slots of the products and the digits, as assembly/steps.ts does. */
  private runSteps(): void {
    const { products, digits, numbers, codes } = this;
    for (let at = 0; at < products.length; at++) {
      const { slot, left, right } = products[at];
      numbers[slot] = numbers[left] * numbers[right];
    }
    for (let at = 0; at < digits.length; at++) {
      const { slot, left, right, radix } = digits[at];
      codes[slot] =
        radix === layout.RADIX_DROPS ? withoutLevel(codes[left], right) : joinDigits(codes[left], codes[right], radix);
    }
  }
}

/** Renumbers a code as if `level` did not exist. That level itself becomes `CODE_DROPPED`. */
function withoutLevel(code: number, level: number): number {
  return code === level ? layout.CODE_DROPPED : code > level ? code - 1 : code;
}

/** Combines two codes as the digits of one number. The result is dropped if either code is. */
function joinDigits(high: number, low: number, radix: number): number {
  return Math.max(high, low) === layout.CODE_DROPPED ? layout.CODE_DROPPED : high * radix + low;
}
