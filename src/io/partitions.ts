// Adds partition columns: a folder such as `year=2024/` gives the files in it a column `year` that is 2024 in every
// row. The values are typed as Spark types them: `01` and `1.0` are numbers. Where Spark loses what was written, they
// differ: `true` is a boolean and `NULL` among numbers is missing, as in CSV, and `7d` is text, not Java's literal for 7.
import { type Data, type Field, Schema, Type } from 'apache-arrow';
import { takeRows } from '../columns/take.js';
import { batchOf, type FileColumn, type LocatedBatch, type OpenFile, type ReadContext } from './format.js';
import { keptName } from './kept-names.js';
import type { Part } from './parts/part.js';
import { columnOfValues, kindOfValue } from './text/json-cells.js';
import { NumberLiteral } from './text/json-values.js';
import { spellingOf } from './text/spelling.js';
import { type CellKind, cellTypeError, type ExampleCell, TypeStats } from './text/type-stats.js';
import { kindOfWord, WordClassifier } from './text/words.js';

/** How Hive and Spark write a missing value in a folder's name. */
const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

const INTEGER = /^[-+]?\d+$/;
const REAL = /^(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|NaN|-?Infinity)$/;

/** Returns the file with a constant column for each entry of `partition`, unless it has a column of that name. */
export function withPartition(
  file: OpenFile,
  partition: ReadonlyMap<string, string>,
  { nullValues = [] }: ReadContext,
): OpenFile {
  const entries = [...partition]
    .filter(([name]) => !file.columns.some((column) => column.name === name))
    .map(([name, text]) => [name, text === '' || nullValues.includes(text) ? HIVE_NULL : text] as const);
  if (entries.length === 0) return file;
  const columns = entries.map(
    ([name, text]): FileColumn => ({ name, isPartition: true, typeStats: async () => statsOf(text, file.name) }),
  );
  const added = new Map([...entries, ...entries.map(([name, text]) => [keptName(name), text] as const)]);
  const ownColumns = ({ fields }: Schema): Schema => new Schema(fields.filter(({ name }) => !added.has(name)));
  async function* chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    for await (const { batch, place } of file.chunks(ownColumns(schema))) {
      const own = [...batch.data.children];
      const children = schema.fields.map((field) =>
        added.has(field.name)
          ? partitionColumn(field, added.get(field.name) as string, batch.numRows, file.name)
          : (own.shift() as Data),
      );
      yield { batch: batchOf(schema, batch.numRows, children), place };
    }
  }
  const { name, rows, mayOmitColumns, metadata, minVectorWidth, parts: ownParts } = file;
  const parts =
    ownParts &&
    async function* (schema: Schema): AsyncGenerator<Part> {
      for await (const part of ownParts(ownColumns(schema))) yield { ...part, partition: added };
    };
  return {
    name,
    rows,
    mayOmitColumns,
    metadata,
    minVectorWidth,
    columns: [...file.columns, ...columns],
    chunks,
    parts,
  };
}

function statsOf(text: string, file: string): TypeStats {
  const stats = new TypeStats();
  if (text === HIVE_NULL) return stats;
  const integer = INTEGER.test(text) && kindOfValue(integerOf(text), new WordClassifier());
  stats.add(integer || (REAL.test(text) ? 'real' : kindOfText(text)), 1, () => exampleOf(text, file));
  stats.spelling = spellingOf(text);
  return stats;
}

function kindOfText(text: string): CellKind {
  if (text === 'true' || text === 'false') return 'boolean';
  return kindOfValue(text, new WordClassifier()) === 'nullWord' ? 'nullWord' : kindOfWord(text);
}

/** The value of digits, without losing any. */
function integerOf(text: string): number | NumberLiteral {
  return Number.isSafeInteger(Number(text)) ? Number(text) : new NumberLiteral(String(BigInt(text)));
}

/** Makes a column of the field's type that has a folder's value, `text`, in every row. */
export function partitionColumn(field: Field, text: string, length: number, file: string): Data {
  const isNull = text === HIVE_NULL || field.typeId === Type.Null;
  const value = field.typeId === Type.Int && INTEGER.test(text) ? integerOf(text) : text;
  const one = columnOfValues([isNull ? null : value], field, () => {
    throw cellTypeError(field, exampleOf(text, file));
  });
  return takeRows(one, new Uint32Array(length), { column: field.name, firstRow: 0 });
}

function exampleOf(text: string, file: string): ExampleCell {
  return { text, file: `the path ${file}`, line: 1 };
}
