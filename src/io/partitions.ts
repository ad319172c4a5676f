// Adds partition columns: a folder such as `year=2024/` gives the files in it a column `year` that is 2024 in every
// row.
import { type Data, type Field, Schema, Type } from 'apache-arrow';
import { takeRows } from '../columns/take.js';
import { batchOf, type FileColumn, type LocatedBatch, type OpenFile } from './format.js';
import type { Part } from './parts/part.js';
import { columnOfValues, kindOfValue } from './text/json-cells.js';
import { cellTypeError, type ExampleCell, TypeStats } from './text/type-stats.js';
import { WordClassifier } from './text/words.js';

/** How Hive and Spark write a missing value in a folder's name. */
const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/** Returns the file with a constant column for each entry of `partition`, unless it has a column of that name. */
export function withPartition(file: OpenFile, partition: ReadonlyMap<string, string>): OpenFile {
  const added = new Map([...partition].filter(([name]) => !file.columns.some((column) => column.name === name)));
  if (added.size === 0) return file;
  const columns = [...added].map(
    ([name, text]): FileColumn => ({
      name,
      typeStats: async () => {
        const stats = new TypeStats();
        const value =
          text === String(Number(text)) ? Number(text) : /^(?:true|false)$/.test(text) ? text === 'true' : text;
        if (text !== HIVE_NULL)
          stats.add(kindOfValue(value, new WordClassifier()), 1, () => exampleOf(text, file.name));
        return stats;
      },
    }),
  );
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

/** Makes a column of the field's type that has a folder's value, `text`, in every row. */
export function partitionColumn(field: Field, text: string, length: number, file: string): Data {
  const isNull = text === HIVE_NULL || field.typeId === Type.Null;
  const one = columnOfValues([isNull ? null : text], field, () => {
    throw cellTypeError(field.name, field.type, exampleOf(text, file));
  });
  return takeRows(one, new Uint32Array(length), { column: field.name, firstRow: 0 });
}

function exampleOf(text: string, file: string): ExampleCell {
  return { text, file: `the path ${file}`, line: 1 };
}
