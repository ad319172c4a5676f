// Compiles a Spec into a Plan, which is what the kernel runs to encode rows.
//
// The problem: a term can span millions of columns, but a row has a value in at most one of them, unless the term has
// vectors or several numbers for one factor. The Plan lets the kernel compute that column and value directly, so the
// work depends on the number of terms and not on the number of levels. This file gives each input a slot (a column of
// the kernel's window), each term a range of output columns, and each factor a stride within that range. words.ts then
// writes the result as integers.
//
// For example, take `y ~ x + a:b:x` in dialect `spark`, where `a` has the levels p, q and `b` has u, v:
//
//     slots   number slot 0 is x; code slot 0 is b, and code slot 1 is a
//
//     term    columns   strides    column of a row             value
//     x       0                    0                           x
//     a:b:x   1 to 4    a 2, b 1   1 + 2 * code(a) + code(b)   x
//
// The row a = q, b = u, x = 5 has the codes 1 and 0, so it is encoded as [5, 0, 0, 5, 0].
import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import type { HandleInvalid, Spec, Term } from '../fit/spec.js';
import { baseOf, type Contrast, MAX_POLYNOMIAL_LEVELS } from '../functions/contrasts.js';
import * as layout from '../kernel/layout.js';
import { contrastIn, factorWidth, fastestFirst, hasInterceptColumn, nominalCells } from './widths.js';
import { type PlannedFactor, type PlannedTerm, planWords } from './words.js';

/** A factor that is read into number slots: a number, a basis, or the contrasts of a string. */
export interface NumberInput {
  /** An index into the Spec's factors. */
  readonly factor: number;
  /** The first of its `size` consecutive slots. */
  readonly slot: number;
  readonly size: number;
  /** Whether NaN is invalid. Spark accepts NaN in a column that occurs only in interactions. */
  refusesNaN: boolean;
  /** The string factor's code slot and contrasts, if the numbers are computed from those. */
  readonly levels?: { readonly slot: number; readonly contrast: Contrast };
}

/** A factor that is read as a vector: a vector column, or a number that is nominal by its `ml_attr` metadata. */
export interface CellsInput {
  /** An index into the Spec's factors. */
  readonly factor: number;
  /** The length of each input vector: 1 for a nominal number. */
  readonly size: number;
  /** The length of the vector after its nominal cells are one-hot encoded. */
  readonly width: number;
  /** The position and the number of levels of each cell that is one-hot encoded. */
  readonly nominal: readonly { readonly idx: number; readonly levels: number }[];
}

/** The output columns of a term, from `start` up to but not including `end`. */
export interface TermColumns {
  readonly start: number;
  readonly end: number;
}

/** The program that the kernel runs, and which input goes in each slot of its window. */
export interface Plan {
  /** The number of output columns. */
  readonly width: number;
  /** The program, in the format of src/kernel/layout.ts. */
  readonly words: Int32Array;
  /** The columns of each of the Spec's terms. */
  readonly terms: readonly TermColumns[];
  readonly numbers: readonly NumberInput[];
  /** The string factor that fills each code slot. */
  readonly codes: readonly { readonly factor: number }[];
  readonly cells: readonly CellsInput[];
  /** The number slots that add up to the offset. */
  readonly offsets: readonly number[];
  /** An upper bound on the number of non-zero values in a row. */
  readonly maxPerRow: number;
  /** A lower bound on the number of non-zero values in a row. */
  readonly minPerRow: number;
}

/** Compiles a Spec. The mode matters because `keep` adds a level to each string. Throws `LIMIT` if it is too wide. */
export function compilePlan(spec: Spec, mode: HandleInvalid): Plan {
  return new PlanCompiler(spec, mode).compile();
}

/** Assigns consecutive slots to inputs, one for each distinct key. */
class Slots<Input> {
  readonly inputs: Input[] = [];
  private readonly byKey = new Map<number | string, number>();

  slotFor(key: number | string, input: Input): number {
    if (!this.byKey.has(key)) this.byKey.set(key, this.inputs.push(input) - 1);
    return this.byKey.get(key) as number;
  }
}

/** The most term records in a Plan. A term with contrasts or bases needs one for each combination of their columns. */
const MAX_TERM_RECORDS = 4 * LIMITS.terms;

class PlanCompiler {
  private readonly planned: PlannedTerm[] = [];
  private readonly numbers = new Map<number, NumberInput>();
  private readonly codes = new Slots<{ factor: number }>();
  private readonly cells = new Slots<CellsInput>();
  private numberSlots = 0;
  private plannedCount = 0;
  private width = 0;
  private maxPerRow = 0;
  private minPerRow = 0;

  constructor(
    private readonly spec: Spec,
    private readonly mode: HandleInvalid,
  ) {}

  compile(): Plan {
    const { spec } = this;
    if (hasInterceptColumn(spec)) this.addTerm({ factors: [] });
    const terms = spec.terms.map((term) => this.addTerm(term));
    const offsets = spec.offsets?.map((factor) => this.numbersOf(factor, 1).slot) ?? [];
    const { width } = this;
    const [numbers, codes, cells] = [[...this.numbers.values()], this.codes.inputs, this.cells.inputs];
    // An indexed label takes the code slot after the factors'.
    const words = planWords(
      this.planned,
      this.numberSlots,
      codes.length + (spec.label?.classes ? 1 : 0),
      cells.length > 0,
    );
    return {
      width,
      words,
      terms,
      maxPerRow: this.maxPerRow,
      minPerRow: this.minPerRow,
      numbers,
      codes,
      cells,
      offsets,
    };
  }

  /** Assigns the next output columns to a term, and a slot and a stride to each of its factors. */
  private addTerm(term: Term): TermColumns {
    const factors: PlannedFactor[] = [];
    let stride = 1;
    let cellsPerRow = 1;
    let choices = 1;
    for (const index of fastestFirst(this.spec, term)) {
      const width = factorWidth(this.spec, term, index, this.mode);
      const { kind, slot, dropped } = this.inputOf(index, term, width);
      factors.push({ kind, slot, dropped, width, stride });
      stride = width === 0 ? 0 : stride * width;
      if (kind !== layout.KIND_CODE) cellsPerRow *= width;
      if (kind === layout.KIND_NUMBER) choices *= width;
    }
    const start = this.width;
    this.width += stride;
    this.plannedCount += choices;
    if (!(this.width <= LIMITS.features)) throw this.tooWide(term, `${formatCount(LIMITS.features)} features`);
    if (this.plannedCount > MAX_TERM_RECORDS)
      throw this.tooWide(term, `${formatCount(MAX_TERM_RECORDS)} numbers in each row`);
    if (stride > 0) {
      this.planned.push({ start, width: stride, factors });
      this.maxPerRow += cellsPerRow;
      const isAlwaysOne = factors.every(({ kind, dropped }) => kind === layout.KIND_CODE && dropped === undefined);
      if (!term.dropsLast && isAlwaysOne) this.minPerRow++;
    }
    return { start, end: this.width };
  }

  /** Chooses whether a factor of this term is read as a code, as numbers or as a vector, and returns its slot. */
  private inputOf(index: number, term: Term, width: number): Omit<PlannedFactor, 'width' | 'stride'> {
    const factor = this.spec.factors[index];
    if (factor.type === 'string') {
      const slot = this.codes.slotFor(index, { factor: index });
      const contrast = contrastIn(this.spec, term, index);
      const dropped = contrast ? baseOf(contrast, width + 1) : term.isZero && width === 1 ? 0 : undefined;
      if (!contrast || dropped !== undefined) return { kind: layout.KIND_CODE, slot, dropped };
      if (contrast.kind === 'poly' && width >= MAX_POLYNOMIAL_LEVELS)
        throw this.tooWide(term, `${MAX_POLYNOMIAL_LEVELS} levels under polynomial contrasts`);
      return { kind: layout.KIND_NUMBER, slot: this.numbersOf(index, width, { slot, contrast }).slot };
    }
    const nominal = nominalCells(factor, term);
    if (factor.type === 'vector' || nominal.length > 0) {
      const input = { factor: index, size: factor.type === 'vector' ? factor.size : 1, width, nominal };
      return { kind: layout.KIND_CELLS, slot: this.cells.slotFor(`${index} ${nominal.length}`, input) };
    }
    const input = this.numbersOf(index, width);
    if (term.factors.length === 1) input.refusesNaN = true;
    return { kind: layout.KIND_NUMBER, slot: input.slot };
  }

  /** Returns a factor's number slots, and reserves them on first use. */
  private numbersOf(factor: number, size: number, levels?: NumberInput['levels']): NumberInput {
    if (!this.numbers.has(factor)) {
      const refusesNaN = this.spec.dialect === 'r' || this.spec.factors[factor].call !== undefined;
      this.numbers.set(factor, { factor, slot: this.numberSlots, size, refusesNaN, levels });
      this.numberSlots += size;
    }
    return this.numbers.get(factor) as NumberInput;
  }

  private tooWide(term: Term, limit: string): RFormulaError {
    const name = term.factors.map((index) => this.spec.factors[index].name).join(':');
    const message = `With the term ${quote(name)} there are more than ${limit}. Cross fewer columns, or group their levels.`;
    return new RFormulaError('LIMIT', message, { span: this.spec.factors[term.factors[0]].span });
  }
}
