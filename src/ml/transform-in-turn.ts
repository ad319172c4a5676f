import type { Table } from 'apache-arrow';
import type { Data } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import { extendTable, type NewColumn, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { chainedColumnUse } from './column-use.js';
import { readNumberColumn } from './feature-rows.js';
import { inInputRows } from './input-rows.js';
import { numberColumn } from './output-columns.js';
import { newUid } from './params.js';
import type { ModelBase } from './stage.js';

/** Runs data through each stage in turn. An error names a row of `data`, even if earlier stages have skipped some. */
export function transformInTurn(stages: readonly ModelBase[], data: Data): Table {
  if (stages.length === 0) return withColumn(data);
  let table = stages[0].transform(data);
  for (let at = 1; at < stages.length; at++) {
    try {
      table = stages[at].transform(table);
    } catch (error) {
      if (!(error instanceof RFormulaError)) throw error;
      if (error.code === 'COLUMN_NOT_FOUND') requireInputs(stages.slice(0, at + 1), data);
      if (table.numRows === toFrame(data).numRows) throw error;
      inInputRows(survivingRows(stages.slice(0, at), data), () => {
        throw error;
      });
    }
  }
  return table;
}

/** A stage may pass over a column that is absent. If a later one then misses its output, that column is the cause. */
function requireInputs(stages: readonly ModelBase[], data: Data): void {
  const finder = new NameFinder(toFrame(data));
  for (const { name, isOptional, neededFor } of chainedColumnUse(stages.map((stage) => stage.columnUse)).reads)
    if (!isOptional && neededFor !== undefined) finder.require(name);
}

/** The rows that no stage skips. The stages run again for this, so that only a failure pays for numbering the rows. */
function survivingRows(stages: readonly ModelBase[], data: Data): Uint32Array {
  const name = newUid('row');
  const numbered = withColumn(data, numberColumn(name, new Float64Array(allRows(toFrame(data).numRows))));
  return new Uint32Array(readNumberColumn(toFrame(transformInTurn(stages, numbered)), name));
}

function withColumn(data: Data, ...added: NewColumn[]): Table {
  const frame = toFrame(data);
  return extendTable(partsOf(frame), allRows(frame.numRows), added);
}
