// Which columns `transform` adds.
import { type DataType, Field, Float64, type Schema } from '../columns/arrow.js';
import { ArrowFrame, isArrowSchema } from '../columns/arrow-frame.js';
import { ML_ATTR } from '../columns/arrow-types.js';
import type { ColumnInfo } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { checkOptions, checkValue, oneOf, rule } from '../encode/options.js';
import { quote, RFormulaError } from '../errors.js';
import type { HasFormulaParams } from '../stages/rformula/params.js';

/** How `transform` stores vectors. */
export interface TransformOptions {
  /** `'auto'`, the default, is sparse when there are over 100 features and at most a quarter of a row can be non-zero. */
  vectors?: 'auto' | 'dense' | 'sparse';
}

export function checkTransformOptions(options: TransformOptions | undefined): void {
  checkOptions(options, { vectors: oneOf('auto', 'dense', 'sparse') });
}

export function frameOfSchema(schema: Schema): Frame {
  checkValue('The schema', schema, rule('an Arrow schema', isArrowSchema));
  return new ArrowFrame(schema, [], 0);
}

export function checkIsFree(frame: Frame, column: string, param?: string): void {
  if (!frame.has(column)) return;
  const message = `The data already has a column called ${quote(column)}. Rename it${param ? `, or set ${param} to another name` : ''}.`;
  throw new RFormulaError('COLUMN_EXISTS', message, { column });
}

/**
 * Refuses output names that are taken, and tells whether a label column is to be added.
 * A numeric response that is itself called `labelCol` stays as it is.
 */
export function addsLabel(
  stage: HasFormulaParams,
  frame: Frame,
  response: ColumnInfo | undefined,
  indexed: boolean,
): boolean {
  const [featuresCol, labelCol] = [stage.getFeaturesCol(), stage.getLabelCol()];
  checkIsFree(frame, featuresCol, 'featuresCol');
  if (!response || (response.name === labelCol && !indexed && response.type !== 'boolean')) return false;
  checkIsFree(frame, labelCol, 'labelCol');
  if (labelCol !== featuresCol) return true;
  throw new RFormulaError('COLUMN_EXISTS', `featuresCol and labelCol are both ${quote(labelCol)}. Change one.`, {
    column: labelCol,
  });
}

const OFFSET = 'offset';

/** The field of the offset, if the formula has one. A column that is the offset, and is called so, stays as it is. */
export function addsOffset(stage: HasFormulaParams, frame: Frame, offsets: readonly { column: string }[]): Field[] {
  if (offsets.length === 0 || (offsets.length === 1 && offsets[0].column === `offset(${OFFSET})` && frame.has(OFFSET)))
    return [];
  checkIsFree(frame, OFFSET);
  if (![stage.getFeaturesCol(), stage.getLabelCol()].includes(OFFSET)) return [offsetField()];
  throw new RFormulaError(
    'COLUMN_EXISTS',
    `The offset goes in the column ${quote(OFFSET)}. Give featuresCol and labelCol other names.`,
    { column: OFFSET },
  );
}

export function offsetField(): Field {
  return outputField(OFFSET);
}

export function outputField(name: string, type: DataType = new Float64(), mlAttr?: string): Field {
  return new Field(name, type, true, new Map(mlAttr === undefined ? [] : [[ML_ATTR, mlAttr]]));
}
