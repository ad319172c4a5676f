import type { Schema } from 'apache-arrow';
import { ArrowFrame, isArrowSchema } from '../columns/arrow-frame.js';
import type { Frame } from '../columns/frame.js';
import { checkValue, rule } from '../encode/option-rules.js';

/** A table with these columns and no rows, so that the checks of names and types can run without data. */
export function frameOfSchema(schema: Schema): Frame {
  checkValue('The schema', schema, rule('an Arrow schema', isArrowSchema));
  return new ArrowFrame(schema, [], 0);
}
