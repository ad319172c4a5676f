import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import type { Factor, HandleInvalid, Spec, Term } from '../fit/spec.js';
import * as layout from '../kernel/layout.js';
import { factorWidth, nominalCells } from './widths.js';
import { type PlannedFactor, type PlannedTerm, planWords } from './words.js';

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
  private readonly planned: PlannedTerm[] = [];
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
    const { width, mostPerRow, leastPerRow } = this;
    const [numbers, codes, cells] = [this.numbers.inputs, this.codes.inputs, this.cells.inputs];
    // An indexed label takes the code slot after the factors'.
    const words = planWords(
      this.planned,
      numbers.length,
      codes.length + (this.spec.label?.classes ? 1 : 0),
      cells.length > 0,
    );
    return { width, words, terms, mostPerRow, leastPerRow, numbers, codes, cells };
  }

  private addTerm(term: Term): TermColumns {
    const factors: PlannedFactor[] = [];
    let stride = 1;
    let cellsPerRow = 1;
    for (const index of term.factors.toReversed()) {
      const factor = this.spec.factors[index];
      const width = factorWidth(factor, term, this.mode);
      const [kind, slot] = this.inputOf(index, factor, term, width);
      factors.push({ kind, slot, width, stride });
      stride = width === 0 ? 0 : stride * width;
      if (kind === layout.KIND_CELLS) cellsPerRow *= width;
    }
    const start = this.width;
    this.width += stride;
    if (!(this.width <= LIMITS.features)) throw this.tooWide(term);
    if (stride > 0) {
      this.planned.push({ start, width: stride, factors });
      this.mostPerRow += cellsPerRow;
      if (!term.dropsLast && factors.every(({ kind }) => kind === layout.KIND_CODE)) this.leastPerRow++;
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
