import type { ColumnInfo } from '../columns/column.js';
import { vectorAttributes } from '../columns/ml-attr.js';

/** How the metadata that we write ends. */
const LAST_FIELD = /"num_attrs":(\d{1,10})}$/;
const MAX_LAST_FIELD_LENGTH = 32;

/** The size that a vector column's metadata states, if any. It avoids parsing the names of what may be 100,000 cells. */
export function statedVectorSize(info: ColumnInfo): number | undefined {
  const size = LAST_FIELD.exec(info.mlAttr?.slice(-MAX_LAST_FIELD_LENGTH) ?? '')?.[1];
  return size === undefined ? vectorAttributes(info).size : Number(size);
}
