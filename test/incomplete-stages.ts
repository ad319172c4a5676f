// Stages that each lack one part. structure.test.ts compiles this file, which fails if any of them is accepted.
import type { Table } from 'apache-arrow';
import type { ColumnUse } from '../src/ml/column-use.js';
import type { SparkFormat, StageDefinition, StageDefinitions } from '../src/stages/definition.js';
import '../src/stages/registry.js';

declare class Scaler {
  kind: 'Scaler';
  uid: string;
  columnUse: ColumnUse;
  transform(): Table;
  toJSON(): object;
}

declare const { restore, summarize }: StageDefinition<Scaler>;
declare const { className, read, write }: SparkFormat<Scaler>;
type Family = StageDefinitions<Scaler>;

export const families: Family[] = [
  { Scaler: { restore, summarize, spark: { className, read, write } } },
  // @ts-expect-error: a class of the family has no definition
  {},
  // @ts-expect-error: it cannot be restored
  { Scaler: { summarize, spark: 'none' } },
  // @ts-expect-error: it has no summary
  { Scaler: { restore, spark: 'none' } },
  // @ts-expect-error: it does not say how Spark saves it
  { Scaler: { restore, summarize } },
  // @ts-expect-error: it has no Spark reader
  { Scaler: { restore, summarize, spark: { className, write } } },
  // @ts-expect-error: it has no Spark writer
  { Scaler: { restore, summarize, spark: { className, read } } },
];

// @ts-expect-error: it has no saved form
export type Unsaved = StageDefinitions<Omit<Scaler, 'toJSON'>>;
// @ts-expect-error: it does not say which columns it reads and adds
export type Undeclared = StageDefinitions<Omit<Scaler, 'columnUse'>>;
