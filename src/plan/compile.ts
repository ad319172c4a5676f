import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import type { Factor, HandleInvalid, Spec, Term } from '../fit/spec.js';
import * as layout from '../kernel/layout.js';
import { factorWidth, nominalCells } from './widths.js';

export interface NumberInput {
  /** An index into the Spec's factors, here and below. */
  readonly factor: number;
  /** NaN is invalid only in a number that is a term by itself. */
  standsAlone: boolean;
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

class Compiler {
  private readonly words: number[] = new Array(layout.PLAN_WORDS).fill(0);
  private readonly numbers = new Slots<NumberInput>();
  private readonly codes = new Slots<{ factor: number }>();
  private readonly cells = new Slots<CellsInput>();
  private width = 0;
  private mostPerRow = 0;
  private leastPerRow = 0;

  constructor(
    private readonly spec: Spec,
    private readonly mode: HandleInvalid,
  ) {}

  compile(): Plan {
    const terms = this.spec.terms.map((term) => this.addTerm(term));
    const { words, width, mostPerRow, leastPerRow } = this;
    words[layout.PLAN_WIDTH] = width;
    words[layout.PLAN_HAS_CODES] = Number(this.codes.inputs.length > 0);
    const inputs = { numbers: this.numbers.inputs, codes: this.codes.inputs, cells: this.cells.inputs };
    return { width, words: Int32Array.from(words), terms, mostPerRow, leastPerRow, ...inputs };
  }

  private addTerm(term: Term): TermColumns {
    const values: number[][] = [];
    const codes: number[][] = [];
    let stride = 1;
    let cellsPerRow = 1;
    for (const index of term.factors.toReversed()) {
      const factor = this.spec.factors[index];
      const width = factorWidth(factor, term, this.mode);
      const [kind, slot] = this.inputOf(index, factor, term, width);
      const record = [];
      record[layout.FACTOR_KIND] = kind;
      record[layout.FACTOR_SLOT] = slot;
      record[layout.FACTOR_WIDTH] = width;
      record[layout.FACTOR_STRIDE] = stride;
      (kind === layout.KIND_CODE ? codes : values).push(record);
      stride = width === 0 ? 0 : stride * width;
      if (kind === layout.KIND_CELLS) cellsPerRow *= width;
    }
    const start = this.width;
    this.width += stride;
    if (this.width > LIMITS.features) throw this.tooWide(term);
    if (stride > 0) {
      const header = [];
      header[layout.TERM_START] = start;
      header[layout.TERM_WIDTH] = stride;
      header[layout.TERM_VALUE_COUNT] = values.length;
      header[layout.TERM_CODE_COUNT] = codes.length;
      for (const record of [header, ...values, ...codes]) this.words.push(...record);
      this.words[layout.PLAN_TERM_COUNT]++;
      this.mostPerRow += cellsPerRow;
      if (values.length === 0 && !term.dropsLast) this.leastPerRow++;
    }
    return { start, end: this.width };
  }

  private inputOf(index: number, factor: Factor, term: Term, width: number): [kind: number, slot: number] {
    if (factor.type === 'string') return [layout.KIND_CODE, this.codes.slotFor(index, { factor: index })];
    const nominal = nominalCells(factor, term);
    if (factor.type === 'vector' || nominal.length > 0) {
      const input = { factor: index, size: factor.type === 'vector' ? factor.size : 1, width, nominal };
      return [layout.KIND_CELLS, this.cells.slotFor(`${index} ${nominal.length}`, input)];
    }
    const slot = this.numbers.slotFor(index, { factor: index, standsAlone: false });
    if (term.factors.length === 1) this.numbers.inputs[slot].standsAlone = true;
    return [layout.KIND_NUMBER, slot];
  }

  private tooWide(term: Term): RFormulaError {
    const name = term.factors.map((index) => this.spec.factors[index].name).join(':');
    const message = `With the term ${quote(name)} there are more than ${formatCount(LIMITS.features)} features. Cross fewer columns, or group their levels.`;
    return new RFormulaError('LIMIT', message, { span: this.spec.factors[term.factors[0]].span });
  }
}
