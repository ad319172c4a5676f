// Which columns a formula adds beside its features, and whether their names are free.
import type { Field } from 'apache-arrow';
import { optionName } from '../../advice.js';
import type { ColumnInfo } from '../../columns/column.js';
import type { Frame } from '../../columns/frame.js';
import { outputField } from '../../columns/output-field.js';
import { quote, RFormulaError } from '../../errors.js';
import { checkIsFree, sameNameError } from '../../ml/output-names.js';
import type { HasFormulaParams } from './params.js';

/** The name of the column that holds the sum of a formula's `offset()` terms. */
export const OFFSET_COLUMN = 'offset';

/**
 * Tells whether a label column is to be added, and throws if its name or that of the features is taken.
 * A numeric response that is itself called `labelCol` stays as it is.
 */
export function addsLabel(
  stage: HasFormulaParams,
  frame: Frame,
  response: ColumnInfo | undefined,
  isIndexed: boolean,
): boolean {
  const [featuresCol, labelCol] = [stage.getFeaturesCol(), stage.getLabelCol()];
  checkIsFree(frame, featuresCol, 'featuresCol');
  if (!response || (response.name === labelCol && !isIndexed && response.type !== 'boolean')) return false;
  checkIsFree(frame, labelCol, 'labelCol');
  if (labelCol === featuresCol) throw sameNameError('featuresCol', 'labelCol', labelCol);
  return true;
}

/**
 * Tells whether an offset column is to be added, and throws if its name is taken.
 * A column that is the whole offset, and is itself called `offset`, stays as it is.
 */
export function addsOffset(stage: HasFormulaParams, frame: Frame, offsets: readonly { column: string }[]): boolean {
  const isInData = offsets.length === 1 && offsets[0].column === `offset(${OFFSET_COLUMN})` && frame.has(OFFSET_COLUMN);
  if (offsets.length === 0 || isInData) return false;
  checkIsFree(frame, OFFSET_COLUMN);
  if (![stage.getFeaturesCol(), stage.getLabelCol()].includes(OFFSET_COLUMN)) return true;
  throw new RFormulaError(
    'COLUMN_EXISTS',
    `The offset goes in the column ${quote(OFFSET_COLUMN)}. Give ${optionName('featuresCol')} and ${optionName('labelCol')} other names.`,
    { column: OFFSET_COLUMN },
  );
}

export function offsetField(): Field {
  return outputField(OFFSET_COLUMN);
}
