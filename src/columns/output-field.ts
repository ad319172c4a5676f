import { type DataType, Field, Float64 } from './arrow.js';
import { ML_ATTR } from './arrow-types.js';

/** The Arrow field of a column that we add to a table. `mlAttr` is Spark's description of the column, as JSON. */
export function outputField(name: string, type: DataType = new Float64(), mlAttr?: string): Field {
  return new Field(name, type, true, new Map(mlAttr === undefined ? [] : [[ML_ATTR, mlAttr]]));
}
