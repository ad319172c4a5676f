import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import type { HandleInvalid, Spec, Term } from '../fit/spec.js';
import { baseOf, type Contrast, MOST_POLYNOMIAL_LEVELS } from '../functions/contrasts.js';
import * as layout from '../kernel/layout.js';
import { contrastIn, factorWidth, fastestFirst, hasInterceptColumn, nominalCells } from './widths.js';
import { type PlannedFactor, type PlannedTerm, planWords } from './words.js';

export interface NumberInput {
  /** An index into the Spec's factors, here and below. */
  readonly factor: number;
  /** It fills `size` slots from this one on. */
  readonly slot: number;
  readonly size: number;
  /** Spark lets a NaN pass in a column that is only in interactions. */
  refusesNaN: boolean;
  /** Set where the numbers are the contrasts of a factor, to that factor's code slot. */
  readonly levels?: { readonly slot: number; readonly contrast: Contrast };
}

export interface CellsInput {
  readonly factor: number;
  /** The length of each input vector: 1 for a nominal number. */
  readonly size: number;
  /** Its length once the nominal cells are one-hot. */
  readonly width: number;
  readonly nominal: readonly { readonly idx: number; readonly levels: number }[];
}

export interface TermColumns {
  readonly start: number;
  readonly end: number;
}

/** What the kernel walks, and which input goes in each slot of its window. */
export interface Plan {
  readonly width: number;
  readonly words: Int32Array;
  readonly terms: readonly TermColumns[];
  readonly numbers: readonly NumberInput[];
  readonly codes: readonly { readonly factor: number }[];
  readonly cells: readonly CellsInput[];
  /** The number slots that add up to the offset. */
  readonly offsets: readonly number[];
  /** The most values that one row can store, and the fewest. */
  readonly mostPerRow: number;
  readonly leastPerRow: number;
}

export function compilePlan(spec: Spec, mode: HandleInvalid): Plan {
  return new Compiler(spec, mode).compile();
}

/** Hands out one slot for each key. */
class Slots<Input> {
  readonly inputs: Input[] = [];
  private readonly byKey = new Map<number | string, number>();

  slotFor(key: number | string, input: Input): number {
    if (!this.byKey.has(key)) this.byKey.set(key, this.inputs.push(input) - 1);
    return this.byKey.get(key) as number;
  }
}

/** A term with contrasts or bases is planned once for each choice of their columns. */
const MOST_PLANNED = 4 * LIMITS.terms;

class Compiler {
  private readonly planned: PlannedTerm[] = [];
  private readonly numbers = new Map<number, NumberInput>();
  private readonly codes = new Slots<{ factor: number }>();
  private readonly cells = new Slots<CellsInput>();
  private numberSlots = 0;
  private plannedCount = 0;
  private width = 0;
  private mostPerRow = 0;
  private leastPerRow = 0;

  constructor(
    private readonly spec: Spec,
    private readonly mode: HandleInvalid,
  ) {}

  compile(): Plan {
    const { spec } = this;
    if (hasInterceptColumn(spec)) this.addTerm({ factors: [] });
    const terms = spec.terms.map((term) => this.addTerm(term));
    const offsets = spec.offsets?.map((factor) => this.numbersOf(factor, 1).slot) ?? [];
    const { width, mostPerRow, leastPerRow } = this;
    const [numbers, codes, cells] = [[...this.numbers.values()], this.codes.inputs, this.cells.inputs];
    // An indexed label takes the code slot after the factors'.
    const words = planWords(
      this.planned,
      this.numberSlots,
      codes.length + (spec.label?.classes ? 1 : 0),
      cells.length > 0,
    );
    return { width, words, terms, mostPerRow, leastPerRow, numbers, codes, cells, offsets };
  }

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
    if (this.plannedCount > MOST_PLANNED) throw this.tooWide(term, `${formatCount(MOST_PLANNED)} numbers in each row`);
    if (stride > 0) {
      this.planned.push({ start, width: stride, factors });
      this.mostPerRow += cellsPerRow;
      const isAlwaysOne = factors.every(({ kind, dropped }) => kind === layout.KIND_CODE && dropped === undefined);
      if (!term.dropsLast && isAlwaysOne) this.leastPerRow++;
    }
    return { start, end: this.width };
  }

  private inputOf(index: number, term: Term, width: number): Omit<PlannedFactor, 'width' | 'stride'> {
    const factor = this.spec.factors[index];
    if (factor.type === 'string') {
      const slot = this.codes.slotFor(index, { factor: index });
      const contrast = contrastIn(this.spec, term, index);
      const dropped = contrast ? baseOf(contrast, width + 1) : term.isZero && width === 1 ? 0 : undefined;
      if (!contrast || dropped !== undefined) return { kind: layout.KIND_CODE, slot, dropped };
      if (contrast.kind === 'poly' && width >= MOST_POLYNOMIAL_LEVELS)
        throw this.tooWide(term, `${MOST_POLYNOMIAL_LEVELS} levels under polynomial contrasts`);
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
