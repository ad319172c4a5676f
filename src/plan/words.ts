// Writes the terms that compile.ts laid out as 32-bit words, in the format that src/kernel/layout.ts describes.
import * as layout from '../kernel/layout.js';

/** A factor's input and position within one term. */
export interface PlannedFactor {
  /** `KIND_NUMBER`, `KIND_CODE` or `KIND_CELLS`. */
  readonly kind: number;
  readonly slot: number;
  readonly width: number;
  /** The distance between the term's columns for two consecutive levels or cells of this factor. */
  readonly stride: number;
  /** The level that has no column, if any. The codes of later levels fall by one. */
  readonly dropped?: number;
}

/** A term's range of output columns, and its factors. */
export interface PlannedTerm {
  readonly start: number;
  readonly width: number;
  /** The factors, starting with the one that varies fastest. A number factor has `width` consecutive slots. */
  readonly factors: readonly PlannedFactor[];
}

/** A list of steps (products or digits). Each fills the next slot after the constant one. Equal steps are shared. */
class Steps {
  readonly words: number[] = [];
  /** The slot of each step, by its radix, then its left operand, then its right operand. */
  private readonly slots = new Map<number, Map<number, number>[]>();

  constructor(readonly constantSlot: number) {}

  get count(): number {
    return this.words.length / layout.STEP_WORDS;
  }

  /**
   * Combines factors into one slot, in the order in which their dialect multiplies them, since that order affects the
   * last bit. With no factors it returns the constant slot.
   */
  fold(factors: readonly Pick<PlannedFactor, 'slot' | 'stride'>[]): number {
    let right = factors[0]?.slot ?? this.constantSlot;
    for (let at = 1; at < factors.length; at++) right = this.slotFor(factors[at].slot, right, factors[at].stride);
    return right;
  }

  /** Returns the slot that holds a step's result, and adds the step if it is new. */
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

/** Appends a record that is keyed by word index. JavaScript lists integer keys in ascending order. */
function append(words: number[], record: Readonly<Record<number, number>>): void {
  words.push(...Object.values(record));
}

/**
 * Writes the words of a Plan.
 *
 * @param numberInputs How many number slots hold inputs.
 * @param codeInputs How many code slots hold inputs.
 * @param hasVectors Whether any input is a vector. If so, terms list their factors instead of folding them into steps.
 */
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
    // `fold` does not multiply the first code by its stride. If that is above 1, start from the slot of zeros.
    const codeSlot = digits.fold(codes[0]?.stride > 1 ? [{ slot: digits.constantSlot, stride: 1 }, ...codes] : codes);
    for (const { shift, numbers } of slotCombinations(folded.filter(({ kind }) => kind === layout.KIND_NUMBER))) {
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

/**
 * Concatenates the sections of a Plan. `concat` is many times slower in a program that defines
 * `Symbol.isConcatSpreadable` anywhere, as Arrow does.
 */
function joinWords(parts: readonly number[][]): Int32Array {
  const words = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

/** One slot from each number factor of a term, and the offset of that combination from the term's first column. */
interface SlotCombination {
  readonly shift: number;
  readonly numbers: readonly Pick<PlannedFactor, 'slot' | 'stride'>[];
}

/** Lists every way to take one slot from each factor, in the order of their columns. */
function slotCombinations(factors: readonly PlannedFactor[]): SlotCombination[] {
  if (factors.every(({ width }) => width === 1))
    return [{ shift: 0, numbers: factors.map(({ slot }) => ({ slot, stride: 1 })) }];
  let combinations: SlotCombination[] = [{ shift: 0, numbers: [] }];
  for (const { slot, width, stride } of factors) {
    const earlier = combinations;
    combinations = Array.from({ length: width }, (_, cell) =>
      earlier.map(({ shift, numbers }) => ({
        shift: shift + cell * stride,
        numbers: [...numbers, { slot: slot + cell, stride: 1 }],
      })),
    ).flat();
  }
  return combinations;
}
