// Reads the data frames of nodejs-polars. Each column crosses as an Arrow stream, which is several times faster than its
// JavaScript values, and is the only form in which polars gives enums, decimals and time zones.
import type { DataType, Table } from 'apache-arrow';
import { Dictionary, Type, type Vector } from './arrow.js';
import { hasMethod, type LibraryTable, needsConversion, POLARS_TO_ARROW } from './library-table.js';

interface DataFrame {
  readonly columns: string[];
  readonly height: number;
  toSeries(index: number): { toFrame(): DataFrame };
  writeIPCStream(): Uint8Array;
}

/** The part of Arrow JS that reads streams. */
type LoadReader = () => { tableFromIPC(bytes: Uint8Array): Table };

/** Returns a data frame as a `LibraryTable`, and undefined for any other object. It throws for a lazy frame. */
export function polarsTable(frame: object, loadReader: LoadReader): LibraryTable | undefined {
  if (hasMethod<{ collectSync: unknown }>(frame, 'collectSync'))
    throw needsConversion('A lazy frame of polars', 'its collectSync()');
  if (!hasMethod<DataFrame>(frame, 'writeIPCStream')) return undefined;
  const column = (_: string, index: number): Vector => {
    let reader: ReturnType<LoadReader>['tableFromIPC'];
    try {
      reader = loadReader().tableFromIPC;
    } catch (cause) {
      throw needsConversion('In a bundle, or before Node 20.16, a polars data frame', POLARS_TO_ARROW, cause);
    }
    const vector = reader(frame.toSeries(index).toFrame().writeIPCStream()).getChildAt(0) as Vector;
    renumber(vector.type);
    return vector;
  };
  return { names: frame.columns, numRows: frame.height, column };
}

/** Gives dictionaries new ids. Each stream counts from 0, but those of one table must differ. */
function renumber(type: DataType): void {
  if (type.typeId === Type.Dictionary)
    Object.assign(type, { id: new Dictionary(type, (type as Dictionary).indices).id });
  for (const child of type.children ?? []) renumber(child.type);
}
