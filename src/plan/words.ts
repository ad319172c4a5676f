// Writes the flat form of a Plan, which src/kernel/layout.ts describes.
import * as layout from '../kernel/layout.js';

export interface PlannedFactor {
  readonly kind: number;
  readonly slot: number;
  readonly width: number;
  readonly stride: number;
}

export interface PlannedTerm {
  readonly start: number;
  readonly width: number;
  /** From right to left. */
  readonly factors: readonly PlannedFactor[];
}

/** The steps that fill the slots after a constant one. Equal steps are made once. */
class Steps {
  readonly words: number[] = [];
  private readonly slots = new Map<string, number>();

  constructor(readonly constantSlot: number) {}

  get count(): number {
    return this.slots.size;
  }

  /** Folds factors from the right, as Spark multiplies them: the order shows in the last bit. */
  fold(factors: readonly PlannedFactor[]): number {
    let right = factors[0]?.slot ?? this.constantSlot;
    for (const { slot: left, stride } of factors.slice(1)) right = this.slotFor(left, right, stride);
    return right;
  }

  private slotFor(left: number, right: number, radix: number): number {
    const key = `${left} ${right}`;
    if (!this.slots.has(key)) {
      append(this.words, { [layout.STEP_LEFT]: left, [layout.STEP_RIGHT]: right, [layout.STEP_RADIX]: radix });
      this.slots.set(key, this.constantSlot + this.slots.size + 1);
    }
    return this.slots.get(key) as number;
  }
}

/** Integer keys are listed in ascending order, which is the order of the record's words. */
function append(words: number[], record: Readonly<Record<number, number>>): void {
  words.push(...Object.values(record));
}

export function planWords(
  terms: readonly PlannedTerm[],
  numberInputs: number,
  codeInputs: number,
  hasVectors: boolean,
): Int32Array {
  const [products, digits] = [new Steps(numberInputs), new Steps(codeInputs)];
  const [header, termWords, factorWords]: number[][] = [[], [], []];
  for (const { start, width, factors } of terms) {
    const [listed, folded] = hasVectors ? [factors, []] : [[], factors];
    const numbers = folded.filter(({ kind }) => kind === layout.KIND_NUMBER);
    append(termWords, {
      [layout.TERM_START]: start,
      [layout.TERM_WIDTH]: width,
      [layout.TERM_LEFT]: products.fold(numbers.slice(-1)),
      [layout.TERM_RIGHT]: products.fold(numbers.slice(0, -1)),
      [layout.TERM_CODES]: digits.fold(folded.filter(({ kind }) => kind === layout.KIND_CODE)),
      [layout.TERM_FACTOR_COUNT]: listed.length,
    });
    for (const factor of listed) {
      append(factorWords, {
        [layout.FACTOR_KIND]: factor.kind,
        [layout.FACTOR_SLOT]: factor.slot,
        [layout.FACTOR_WIDTH]: factor.width,
        [layout.FACTOR_STRIDE]: factor.stride,
      });
    }
  }
  append(header, {
    [layout.PLAN_WIDTH]: terms.reduce((sum, { width }) => sum + width, 0),
    [layout.PLAN_TERM_COUNT]: terms.length,
    [layout.PLAN_PRODUCT_COUNT]: products.count,
    [layout.PLAN_DIGIT_COUNT]: digits.count,
    [layout.PLAN_ONES_SLOT]: products.constantSlot,
    [layout.PLAN_ZEROS_SLOT]: digits.constantSlot,
  });
  return Int32Array.from(header.concat(termWords, products.words, digits.words, factorWords));
}
