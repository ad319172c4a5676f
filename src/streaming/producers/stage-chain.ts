// Runs any stages over a batch through their `transform`, and keeps track of which input row each result came from.
import { type Data, Field, makeData, type RecordBatch, Schema, Type, Uint32 } from 'apache-arrow';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import { emptyBatch } from '../../columns/table-parts.js';
import { NameFinder } from '../../formula/name-finder.js';
import { batchOf } from '../../io/format.js';
import { chainedColumnUse } from '../../ml/column-use.js';
import { inInputRows } from '../../ml/input-rows.js';
import type { Model } from '../../ml/stage.js';
import type { SkipCounter } from '../skip-counter.js';

/** An extra column that holds each row's number in the input. A stage that drops a row drops its number with it. */
const ROW_NUMBERS = new Field('rformula row number', new Uint32());

/** A guess at the bytes of a cell whose size its type does not fix, such as a sparse vector. */
const VARIABLE_CELL_BYTES = 256;

/** Rows with the columns that the stages have added. */
export interface ChainOutput {
  readonly batch: RecordBatch;
  /** The input's row number for each row. */
  readonly rowIndex: Uint32Array;
}

export class StageChain {
  /** The columns that come out: those that the stages read, and those that they add. */
  readonly schema: Schema;
  /** Where the columns that the stages read are in the input. No other is passed on, so no name can clash. */
  private readonly inputIndices: readonly number[];
  private readonly inputSchema: Schema;

  /**
   * @param passed names more columns to pass through, if the input has them.
   * @param withOptional says whether the stages get the response too. Without it, a missing response drops no row.
   */
  constructor(
    private readonly stages: readonly Model[],
    input: Schema,
    { passed = [], withOptional }: { passed?: readonly string[]; withOptional: boolean },
    private readonly skips: SkipCounter,
  ) {
    const finder = new NameFinder(new ArrowFrame(input, [], 0));
    const { reads, adds } = chainedColumnUse(stages.map((stage) => stage.columnUse));
    const wanted = [
      ...reads.flatMap(({ name, isOptional }) => (withOptional || !isOptional ? name : [])),
      ...passed.filter((name) => !adds.some((added) => added.name === name)),
    ];
    const names = new Set(wanted.flatMap((name) => finder.find(name) ?? []));
    this.inputIndices = [...names].map((name) => input.names.indexOf(name));
    this.inputSchema = new Schema([ROW_NUMBERS, ...this.inputIndices.map((index) => input.fields[index])]);
    this.schema = this.transform(emptyBatch(this.inputSchema)).batch.schema;
  }

  /** About how many bytes one row of the result takes. */
  get rowBytes(): number {
    const bytesOf = ({ type }: Field): number =>
      type.typeId === Type.FixedSizeList ? type.listSize * Float64Array.BYTES_PER_ELEMENT : VARIABLE_CELL_BYTES;
    return this.schema.fields.reduce((sum, field) => sum + bytesOf(field), 0);
  }

  /** Runs the stages on columns of the input's schema, whose rows have the numbers in `rowIndex`. */
  run(columns: readonly Data[], rowIndex: Uint32Array): ChainOutput {
    const { length } = rowIndex;
    const numbers = makeData({ type: ROW_NUMBERS.type, length, data: rowIndex });
    return this.transform(batchOf(this.inputSchema, length, [numbers, ...this.inputIndices.map((at) => columns[at])]));
  }

  /** Runs the stages on `count` rows of a frame of one batch, from `start` on. */
  runRange(frame: ArrowFrame, start: number, count: number): ChainOutput {
    const columns = frame.batches[0].children.map((column) => column.slice(start, count));
    return this.run(
      columns,
      new Uint32Array(count).map((_, row) => frame.firstRow + start + row),
    );
  }

  private transform(input: RecordBatch): ChainOutput {
    let batch = input;
    for (const stage of this.stages) {
      const before = batch;
      [batch] = inInputRows(rowNumbers(before), () => stage.transform(before)).batches;
      this.skips.add([[`a value that the ${stage.kind} cannot take`, before.numRows - batch.numRows]]);
    }
    return { batch, rowIndex: rowNumbers(batch) };
  }
}

const rowNumbers = ({ data, numRows }: RecordBatch): Uint32Array => data.children[0].values.subarray(0, numRows);
