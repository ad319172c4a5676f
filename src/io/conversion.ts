// Reads a file whose columns differ from those of its table: each is read as the file has it, and then cast. A column
// that the file lacks has only missing values.
import { type Data, Field, Null, Schema } from 'apache-arrow';
import { schemaFromStream, schemaToStream } from './arrow/streams.js';
import { castColumn, nullColumn } from './cast-column.js';
import { batchOf, type LocatedBatch, type OpenFile } from './format.js';
import type { Part, PlainConversion } from './parts/part.js';

/** How one file has the table's columns that it does not have as they are. */
export class Conversion {
  /** @param ownFields has the file's field by the table's name, or undefined if the file lacks the column. */
  constructor(private readonly ownFields: ReadonlyMap<string, Field | undefined>) {}

  /** Rebuilds a conversion on another thread. */
  static from({ names, isPresent, schema }: PlainConversion): Conversion {
    const { fields } = schemaFromStream(schema);
    return new Conversion(new Map(names.map((name, at) => [name, isPresent[at] ? fields[at] : undefined])));
  }

  toPlain(): PlainConversion {
    const own = [...this.ownFields.values()];
    const schema = schemaToStream(new Schema(own.map((field) => field ?? new Field('', new Null()))), true);
    return { names: [...this.ownFields.keys()], isPresent: own.map((field) => field !== undefined), schema };
  }

  /** The fields to read from the file, for these of the table. */
  fieldsToRead(fields: readonly Field[]): Field[] {
    return fields.flatMap((field) => (this.ownFields.has(field.name) ? (this.ownFields.get(field.name) ?? []) : field));
  }

  /** Turns the columns that were read for `fieldsToRead(fields)` into those of `fields`. */
  apply(columns: readonly Data[], fields: readonly Field[], rows: number, file: string): Data[] {
    let next = 0;
    return fields.map((field) => {
      if (!this.ownFields.has(field.name)) return columns[next++];
      return this.ownFields.get(field.name) ? castColumn(columns[next++], field, file) : nullColumn(field.type, rows);
    });
  }
}

/** Returns a reader that gives the file's rows with the table's columns. */
export function converted(file: OpenFile, conversion: Conversion): Pick<OpenFile, 'chunks' | 'parts'> {
  const ownSchema = ({ fields }: Schema): Schema => new Schema(conversion.fieldsToRead(fields));
  async function* chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    for await (const { batch, place } of file.chunks(ownSchema(schema))) {
      const columns = conversion.apply(batch.data.children, schema.fields, batch.numRows, file.name);
      yield { batch: batchOf(schema, batch.numRows, columns), place };
    }
  }
  const { parts: ownParts } = file;
  const parts =
    ownParts &&
    async function* (schema: Schema): AsyncGenerator<Part> {
      const plain = conversion.toPlain();
      for await (const part of ownParts(ownSchema(schema))) yield { ...part, conversion: plain };
    };
  return { chunks, parts };
}
