/**
 * A few thousand rows of every input, in the form that the kernel reads.
 *
 *     plan | numbers: inputs, ones, products | codes: inputs, zeros, digits | vectors | invalid | valid rows | row numbers
 */
import { Block, clamp, type Kernel, roundDown } from './kernel.js';
import {
  CELLS_ENDS,
  CELLS_INDICES,
  CELLS_STARTS,
  CELLS_VALUES,
  CELLS_WORDS,
  PLAN_DIGIT_COUNT,
  PLAN_ONES_SLOT,
  PLAN_PRODUCT_COUNT,
  PLAN_ZEROS_SLOT,
} from './layout.js';

/** The vectors of one input. Row `r` has the cells from `starts[r]` up to `ends[r]`. */
export interface CellsSlot {
  readonly starts: Block<Int32Array>;
  readonly ends: Block<Int32Array>;
  readonly indices: Block<Int32Array>;
  readonly values: Block<Float64Array>;
}

/** The inputs should stay in the second-level cache between being copied in and being used. */
const TARGET_BYTES = 256 * 2 ** 10;
const LEAST_ROWS = 64;
const MOST_ROWS = 2048;
/** Keeps slots from starting at equal offsets in their pages, where they would compete for one cache set. */
const PADDING_ROWS = 16;

export class InputWindow {
  readonly rows: number;
  readonly numbers: readonly Block<Float64Array>[];
  readonly codes: readonly Block<Int32Array>[];
  readonly cells: readonly CellsSlot[];
  /** 1 for each row that cannot be encoded. */
  readonly invalid: Block<Uint8Array>;
  /** After `dropInvalidRows`, where each remaining row came from. */
  readonly validRows: Block<Int32Array>;
  private readonly rowNumbers: Block<Uint32Array>;
  private readonly cellsTable: Block<Int32Array>;

  constructor(
    private readonly kernel: Kernel,
    planWords: Int32Array,
    cellSlots: number,
  ) {
    const [onesSlot, zerosSlot] = [planWords[PLAN_ONES_SLOT], planWords[PLAN_ZEROS_SLOT]];
    const numberSlots = onesSlot + 1 + planWords[PLAN_PRODUCT_COUNT];
    const codeSlots = zerosSlot + 1 + planWords[PLAN_DIGIT_COUNT];
    const rowBytes = numberSlots * Float64Array.BYTES_PER_ELEMENT + codeSlots * Int32Array.BYTES_PER_ELEMENT;
    const rows = clamp(roundDown(TARGET_BYTES / rowBytes, LEAST_ROWS), LEAST_ROWS, MOST_ROWS);
    const slotRows = rows + PADDING_ROWS;
    const plan = new Block(kernel, Int32Array, planWords.length);
    const numbers = new Block(kernel, Float64Array, numberSlots * slotRows);
    const codes = new Block(kernel, Int32Array, codeSlots * slotRows);
    numbers.part(onesSlot * slotRows, slotRows).view.fill(1);
    codes.part(zerosSlot * slotRows, slotRows).view.fill(0);
    this.rows = rows;
    this.numbers = Array.from({ length: onesSlot }, (_, slot) => numbers.part(slot * slotRows, rows));
    this.codes = Array.from({ length: zerosSlot }, (_, slot) => codes.part(slot * slotRows, rows));
    this.cells = Array.from({ length: cellSlots }, () => ({
      starts: new Block(kernel, Int32Array, rows),
      ends: new Block(kernel, Int32Array, rows),
      indices: new Block(kernel, Int32Array, 0),
      values: new Block(kernel, Float64Array, 0),
    }));
    this.cellsTable = new Block(kernel, Int32Array, cellSlots * CELLS_WORDS);
    this.invalid = new Block(kernel, Uint8Array, rows);
    this.validRows = new Block(kernel, Int32Array, rows);
    this.rowNumbers = new Block(kernel, Uint32Array, rows);
    plan.view.set(planWords);
    kernel.exports.usePlan(plan.address, numbers.address, codes.address, this.cellsTable.address, slotRows);
  }

  /** Makes room for a count of cells. It comes before each filling of the slot. */
  reserveCells(slot: number, count: number): void {
    const { starts, ends, indices, values } = this.cells[slot];
    indices.reserve(count);
    values.reserve(count);
    const record = this.cellsTable.view.subarray(slot * CELLS_WORDS);
    record[CELLS_STARTS] = starts.address;
    record[CELLS_ENDS] = ends.address;
    record[CELLS_INDICES] = indices.address;
    record[CELLS_VALUES] = values.address;
  }

  /** Marks the rows that hold NaN as invalid, and tells whether there are any. */
  markNaN(slot: number, rows: number): boolean {
    return this.kernel.exports.markNaN(this.numbers[slot].address, rows, this.invalid.address) !== 0;
  }

  /** Gives null and unseen values `unknownCode`; without one, marks their rows and tells whether there are any. */
  settleCodes(slot: number, rows: number, unknownCode: number | undefined): boolean {
    const { settleCodes } = this.kernel.exports;
    return settleCodes(this.codes[slot].address, rows, unknownCode ?? -1, this.invalid.address) !== 0;
  }

  /** Moves the valid rows together in every slot, and returns their count. */
  dropInvalidRows(rows: number): number {
    const { listValidRows, keepNumbers, keepIntegers } = this.kernel.exports;
    const valid = this.validRows.address;
    const count = listValidRows(this.invalid.address, rows, valid);
    for (const { address } of this.numbers) keepNumbers(address, valid, count);
    for (const { address } of this.codes) keepIntegers(address, valid, count);
    for (const { starts, ends } of this.cells) {
      keepIntegers(starts.address, valid, count);
      keepIntegers(ends.address, valid, count);
    }
    return count;
  }

  /** `first` and the numbers after it, as a view of the kernel's memory. */
  numberRows(first: number, rows: number): Uint32Array {
    this.kernel.exports.numberRows(first, rows, this.rowNumbers.address);
    return this.rowNumbers.view.subarray(0, rows);
  }

  /** Computes the products and digits that terms share. It comes last, once the rows are settled. */
  runSteps(rows: number): void {
    this.kernel.exports.runSteps(rows);
  }
}
