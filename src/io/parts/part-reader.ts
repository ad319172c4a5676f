// Turns a `Part` into Arrow columns. Each column comes from the partition folders, from the spill
// (temporary storage that an earlier pass wrote), or from the file.
import type { Data, Field } from '../../columns/arrow.js';
import { Schema } from '../../columns/arrow.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import { ArrowPartReader } from '../arrow/part-reader.js';
import { damagedFileError } from '../bytes.js';
import type { Place } from '../format.js';
import type { Host } from '../host.js';
import { ParquetPartReader } from '../parquet/part-reader.js';
import { partitionColumn } from '../partitions.js';
import type { CsvColumn } from '../text/csv-column.js';
import { decodeSplit } from '../text/csv-decode.js';
import { Arena } from './arena.js';
import { LocalReader } from './local-reader.js';
import type { CsvPart, GroupPart, Part, SpilledColumn, TextBlock } from './part.js';
import type { Spill } from './spill.js';
import { SpilledColumns } from './spilled-columns.js';

/**
 * A part's columns, in the order of the requested fields. Strings may be dictionary codes, whatever their field says.
 */
export interface PartColumns {
  readonly columns: readonly Data[];
  readonly place: Place;
}

/** The arena of the last closed reader, for the next pass to reuse. It is held weakly, as there may be no next pass. */
let spareArena: WeakRef<Arena> | undefined;

/** Decodes parts on one thread. The columns that it returns are valid until the next part is read. */
export class PartReader {
  private readonly arena = spareArena?.deref() ?? new Arena();
  private readonly spilled: SpilledColumns;
  /** The file that was read last. It stays open, because the next part is most likely in it too. */
  private open: { readonly file: LocalReader; groups?: ParquetPartReader | ArrowPartReader } | undefined;

  constructor(
    private readonly spill: Spill,
    private readonly host: Host,
  ) {
    spareArena = undefined;
    this.spilled = new SpilledColumns(spill, this.arena);
  }

  /** Returns the part's columns for the given fields, decoding only those that are not already in the spill. */
  async read(part: Part, fields: readonly Field[]): Promise<PartColumns> {
    this.arena.reset();
    const ready = fields.map((field) => {
      const [text, spilled] = [part.partition?.get(field.name), part.spilled?.get(field.name)];
      if (text !== undefined) return partitionColumn(field, text, part.rows, part.file);
      return spilled && this.spilled.read(field, spilled, part.rows);
    });
    const others = fields.filter((_, at) => !ready[at]);
    const decoded =
      others.length === 0 ? [] : part.kind === 'csv' ? this.parseCsv(part, others) : await this.readGroup(part, others);
    let next = 0;
    const { file, firstRow } = part;
    return {
      columns: ready.map((data) => data ?? decoded[next++]),
      place: { file, firstRow, lines: part.kind === 'csv' ? this.linesOf(part) : undefined },
    };
  }

  /**
   * Reads a part, and spills the columns that it decoded, so that the next pass need not decode them again. `spilled`
   * lists all of the part's spilled columns, old and new. Strings are returned as codes, so that they are hashed only
   * once.
   */
  async readAndSpill(part: Part, fields: readonly Field[]): Promise<PartColumns & Required<Pick<Part, 'spilled'>>> {
    const { columns, place } = await this.read(part, fields);
    const spilled = new Map<string, SpilledColumn>(part.spilled);
    const coded = fields.map((field, at) => {
      const data = columns[at];
      if (spilled.has(field.name) || part.partition?.has(field.name)) return data;
      const column = this.spilled.write(field.name, data);
      if (column) spilled.set(field.name, column);
      return column?.dictionary !== undefined && !data.dictionary ? this.spilled.read(field, column, part.rows) : data;
    });
    return { columns: coded, place, spilled };
  }

  /** Closes the open file and releases the kernels. Call it once, when the pass is done. */
  close(): void {
    this.closeFile();
    this.spilled.release();
    spareArena = new WeakRef(this.arena);
  }

  private closeFile(): void {
    if (this.open?.groups instanceof ParquetPartReader) this.open.groups.close();
    this.open?.file.close();
    this.open = undefined;
  }

  /** Returns the open file for `source`, closing the previous one if it is a different file. */
  private readerOf(source: GroupPart['source']): NonNullable<PartReader['open']> {
    if (!this.open?.file.isFor(source)) this.closeFile();
    this.open ??= { file: new LocalReader(source) };
    return this.open;
  }

  /** Decodes columns of a part of a Parquet or Arrow file. */
  private async readGroup(part: GroupPart, fields: readonly Field[]): Promise<Data[]> {
    const open = this.readerOf(part.source);
    const isParquet = part.kind === 'parquet';
    try {
      open.groups ??= await (isParquet ? ParquetPartReader : ArrowPartReader).open(open.file, this.host);
      const columns = await open.groups.read(part, fields, this.arena);
      if (columns.some(({ length }) => length !== part.rows)) throw new Error('a column has a wrong length');
      return columns;
    } catch (cause) {
      throw damagedFileError(part.file, isParquet ? 'Parquet' : 'Arrow', cause);
    }
  }

  /** Parses a CSV part's text again, for the columns whose type was guessed wrongly the first time. */
  private parseCsv(part: CsvPart, fields: readonly Field[]): Data[] {
    const { layout, rows, file, firstRow } = part;
    const text = part.text as TextBlock;
    const scanner = new CsvScanner(layout.rules, rows);
    try {
      if ('source' in text) {
        const buffer = this.arena.take(Uint8Array, text.end - text.start);
        scanner.append(this.readerOf(text.source).file.readInto(buffer, text.start));
      } else scanner.append(text);
      if (scanner.split(true) !== rows) throw damagedFileError(file, 'CSV', new Error('it changed while it was read'));
      const columns = fields.map(({ name }) => part.columns.get(name) as CsvColumn);
      const split = { scanner, firstLine: layout.firstLine };
      return decodeSplit(split, columns, new Schema([...fields]), { file, firstRow }).batch.data.children;
    } finally {
      scanner.release();
    }
  }

  /** Returns the line of the file on which each row begins, for messages. */
  private linesOf({ rows, lines, layout: { firstLine } }: CsvPart): Float64Array {
    const all = this.arena.take(Float64Array, rows);
    const stored = lines && this.spill.read(...lines, this.arena);
    const relativeLines = stored && new Int32Array(stored.buffer, stored.byteOffset, rows);
    for (let row = 0; row < rows; row++) all[row] = firstLine + (relativeLines ? relativeLines[row] : row);
    return all;
  }
}
