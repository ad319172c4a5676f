// Writes the flat form of a Plan, which src/kernel/layout.ts describes.
import * as layout from '../kernel/layout.js';

export interface PlannedFactor {
  readonly kind: number;
  readonly slot: number;
  readonly width: number;
  readonly stride: number;
  /** The level that has no column. Those after it move up. */
  readonly dropped?: number;
}

export interface PlannedTerm {
  readonly start: number;
  readonly width: number;
  /** From the one that varies fastest. A number factor of some width has as many slots, in a row. */
  readonly factors: readonly PlannedFactor[];
}

/** The steps that fill the slots after a constant one. Equal steps are made once. */
class Steps {
  readonly words: number[] = [];
  /** By radix, then by left, then by right. */
  private readonly slots = new Map<number, Map<number, number>[]>();

  constructor(readonly constantSlot: number) {}

  get count(): number {
    return this.words.length / layout.STEP_WORDS;
  }

  /** Folds factors in the order in which their dialect multiplies them, which shows in the last bit. */
  fold(factors: readonly Pick<PlannedFactor, 'slot' | 'stride'>[]): number {
    let right = factors[0]?.slot ?? this.constantSlot;
    for (let at = 1; at < factors.length; at++) right = this.slotFor(factors[at].slot, right, factors[at].stride);
    return right;
  }

  slotFor(left: number, right: number, radix: number): number {
    const byLeft = this.slots.get(radix) ?? [];
    let slot = byLeft[left]?.get(right);
    if (slot === undefined) {
      const { words } = this;
      const step = words.length;
      words[step + layout.STEP_LEFT] = left;
      words[step + layout.STEP_RIGHT] = right;
      words[step + layout.STEP_RADIX] = radix;
      slot = this.constantSlot + this.count;
      byLeft[left] = (byLeft[left] ?? new Map()).set(right, slot);
      this.slots.set(radix, byLeft);
    }
    return slot;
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
  for (const term of terms) {
    const factors = term.factors.map((factor) =>
      factor.dropped === undefined
        ? factor
        : { ...factor, slot: digits.slotFor(factor.slot, factor.dropped, layout.RADIX_DROPS) },
    );
    const [listed, folded] = hasVectors ? [factors, []] : [[], factors];
    const codes = folded.filter(({ kind }) => kind === layout.KIND_CODE);
    // The first code is not multiplied by its stride, so where it has one, the zeros go before it.
    const codeSlot = digits.fold(codes[0]?.stride > 1 ? [{ slot: digits.constantSlot, stride: 1 }, ...codes] : codes);
    for (const { shift, numbers } of choicesOf(folded.filter(({ kind }) => kind === layout.KIND_NUMBER))) {
      const record = termWords.length;
      termWords[record + layout.TERM_START] = term.start + shift;
      termWords[record + layout.TERM_WIDTH] = term.width - shift;
      termWords[record + layout.TERM_LEFT] = products.fold(numbers.slice(-1));
      termWords[record + layout.TERM_RIGHT] = products.fold(numbers.slice(0, -1));
      termWords[record + layout.TERM_CODES] = codeSlot;
      termWords[record + layout.TERM_FACTOR_COUNT] = listed.length;
    }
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
    [layout.PLAN_TERM_COUNT]: termWords.length / layout.TERM_WORDS,
    [layout.PLAN_PRODUCT_COUNT]: products.count,
    [layout.PLAN_DIGIT_COUNT]: digits.count,
    [layout.PLAN_ONES_SLOT]: products.constantSlot,
    [layout.PLAN_ZEROS_SLOT]: digits.constantSlot,
  });
  return joinWords([header, termWords, products.words, digits.words, factorWords]);
}

/** `concat` is many times slower in a program that defines `Symbol.isConcatSpreadable` anywhere, as Arrow does. */
function joinWords(parts: readonly number[][]): Int32Array {
  const words = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

interface Choice {
  readonly shift: number;
  readonly numbers: readonly Pick<PlannedFactor, 'slot' | 'stride'>[];
}

/** Each way to take one slot of every factor, in the order of their columns. */
function choicesOf(factors: readonly PlannedFactor[]): Choice[] {
  if (factors.every(({ width }) => width === 1))
    return [{ shift: 0, numbers: factors.map(({ slot }) => ({ slot, stride: 1 })) }];
  let choices: Choice[] = [{ shift: 0, numbers: [] }];
  for (const { slot, width, stride } of factors) {
    const earlier = choices;
    choices = Array.from({ length: width }, (_, cell) =>
      earlier.map(({ shift, numbers }) => ({
        shift: shift + cell * stride,
        numbers: [...numbers, { slot: slot + cell, stride: 1 }],
      })),
    ).flat();
  }
  return choices;
}
