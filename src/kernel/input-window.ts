// The part of a kernel's memory that input rows are copied into before they are encoded. It is laid out as:
//
//     plan | numbers: inputs, ones, products | codes: inputs, zeros, digits | vectors
//          | invalid | valid rows | row numbers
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

/** The size to aim for, so that inputs stay in the second-level cache between being copied in and being used. */
const TARGET_BYTES = 256 * 2 ** 10;
const MIN_ROWS = 64;
const MAX_ROWS = 2048;
/** Extra rows after each slot. Without them, slots would start at equal page offsets and compete for one cache set. */
const PADDING_ROWS = 16;

/**
 * Holds a Plan and up to 2,048 rows of each of its inputs, in the form that the kernel reads. Each input has a slot,
 * which is one column of the window. Creating a window makes its Plan the one that the kernel runs.
 */
export class InputWindow {
  /** How many rows the window can hold. */
  readonly rows: number;
  /** The slots of the numeric inputs. */
  readonly numbers: readonly Block<Float64Array>[];
  /** The slots of the categorical inputs, which hold level codes. */
  readonly codes: readonly Block<Int32Array>[];
  /** The slots of the vector inputs. */
  readonly cells: readonly CellsSlot[];
  /** Holds 1 for each row that cannot be encoded. */
  readonly invalid: Block<Uint8Array>;
  /** After `dropInvalidRows`, the position that each remaining row had before. */
  readonly validRows: Block<Int32Array>;
  private readonly rowNumbers: Block<Uint32Array>;
  /** A record of `CELLS_` fields for each vector slot, which tells the kernel where its blocks are. */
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
    const rows = clamp(roundDown(TARGET_BYTES / rowBytes, MIN_ROWS), MIN_ROWS, MAX_ROWS);
    const slotRows = rows + PADDING_ROWS;
    const plan = new Block(kernel, Int32Array, planWords.length);
    const numbers = new Block(kernel, Float64Array, numberSlots * slotRows);
    const codes = new Block(kernel, Int32Array, codeSlots * slotRows);
    numbers.subBlock(onesSlot * slotRows, slotRows).view.fill(1);
    codes.subBlock(zerosSlot * slotRows, slotRows).view.fill(0);
    this.rows = rows;
    this.numbers = Array.from({ length: onesSlot }, (_, slot) => numbers.subBlock(slot * slotRows, rows));
    this.codes = Array.from({ length: zerosSlot }, (_, slot) => codes.subBlock(slot * slotRows, rows));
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

  /** Grows a vector slot to hold `count` cells, and tells the kernel its addresses. Call it before each fill. */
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

  /**
   * Replaces the codes of null and unseen values by `unknownCode`. If there is none, it marks their rows as invalid
   * instead. Returns whether it marked any.
   */
  replaceUnknownCodes(slot: number, rows: number, unknownCode: number | undefined): boolean {
    const { replaceUnknownCodes } = this.kernel.exports;
    return replaceUnknownCodes(this.codes[slot].address, rows, unknownCode ?? -1, this.invalid.address) !== 0;
  }

  /** Moves the valid rows to the front of every slot, and returns their count. */
  dropInvalidRows(rows: number): number {
    const { listValidRows, compactNumbers, compactIntegers } = this.kernel.exports;
    const valid = this.validRows.address;
    const count = listValidRows(this.invalid.address, rows, valid);
    for (const { address } of this.numbers) compactNumbers(address, valid, count);
    for (const { address } of this.codes) compactIntegers(address, valid, count);
    for (const { starts, ends } of this.cells) {
      compactIntegers(starts.address, valid, count);
      compactIntegers(ends.address, valid, count);
    }
    return count;
  }

  /** Returns `first`, `first + 1` and so on, one for each row, as a view of the kernel's memory. */
  rowNumbersFrom(first: number, rows: number): Uint32Array {
    this.kernel.exports.fillRowNumbers(first, rows, this.rowNumbers.address);
    return this.rowNumbers.view.subarray(0, rows);
  }

  /** Computes the products and digits that terms share. Call it last, after invalid rows have been dropped. */
  runSteps(rows: number): void {
    this.kernel.exports.runSteps(rows);
  }
}
