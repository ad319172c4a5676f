// Presents the rows of a task as a Frame: all of them, or those on one side of a holdout.
import type { Schema } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import { takeRows } from '../columns/take.js';
import { holdoutRows } from '../ml/random-split.js';
import { withFileLocation } from './error-location.js';
import type { RowsTask, SourceRows } from './tasks.js';

/**
 * Calls `work` with a frame of the task's rows, which under a holdout may be none. If it fails on a row, the error
 * names the file and the line.
 * @param firstRow is the number that the frame gives its first row.
 */
export function withTaskFrame<T>(
  task: RowsTask,
  { data, place }: SourceRows,
  { schema, firstRow = 0, mayOmitColumns }: { schema: Schema; firstRow?: number; mayOmitColumns?: boolean },
  work: (frame: ArrowFrame) => T,
): T {
  const { holdout, start, rows } = task;
  const chosen = holdout && holdoutRows(holdout, task.firstRow + start, rows).map((row) => start + row);
  const whole = rows === data.length ? data : undefined;
  const own = chosen ? takeRows(data, chosen, { column: place.file, firstRow: 0 }) : (whole ?? data.slice(start, rows));
  try {
    return work(new ArrowFrame(schema, [own], firstRow, mayOmitColumns));
  } catch (error) {
    throw withFileLocation(error, (row) => ({ place, index: chosen?.[row - firstRow] ?? start + row - firstRow }));
  }
}
