// Keeps what the first pass over a JSON file has parsed in a spill (temporary storage), so that later passes need not
// parse the text.
//
// The records come in groups, one for each chunk of the file. In a group, a column is a `block` of bytes, which holds
// its numbers, booleans and strings, and a list of `others`, which are mostly arrays and objects. The block is stored
// as it is. Of the others, lists and vectors are stored as numbers, and any other value as its text. Each group also
// has a directory there, so memory holds only two numbers for a group.
import { type DataType, Type } from 'apache-arrow';
import { DENSE_VECTOR, SPARSE_VECTOR } from '../../columns/arrow-types.js';
import { isList, isVector, type SparkVector, textOfValue } from './json-cells.js';
import { JsonColumn } from './json-column.js';
import type { JsonRows } from './json-group.js';
import { NestedText } from './json-values.js';
import { type Extent, restoreArray, type Spill, spillArray } from './spilled-array.js';

/** Where a column's `others` are stored. If it has any, exactly one of the two members is set. */
interface StoredOthers {
  readonly vectors?: Extent;
  /** A JSON array of their texts. */
  readonly texts?: Extent;
}

/** Where the arrays of one group lie in the spill. */
interface Directory {
  readonly lines: Extent;
  readonly columns: readonly (readonly [name: string, block: Extent, others: StoredOthers])[];
}

/** Stands for the `type` of a vector that is a bare list. */
const LIST = -1;
/** Before its indices and values, a stored vector has its type, its size, and the count of each. */
const VECTOR_HEADER = 4;

/** The groups of one JSON file, stored in a spill. */
export class SpilledGroups {
  private readonly directories: Extent[] = [];
  /** For each column whose stored form loses information, the types that it can still be read as. */
  private readonly possibleTypes = new Map<string, readonly Type[]>();

  constructor(private readonly spill: Spill) {}

  add({ lines, columns }: JsonRows): void {
    const directory: Directory = {
      lines: spillArray(this.spill, lines),
      columns: Array.from(columns, ([name, { block, others }]) => [
        name,
        spillArray(this.spill, block),
        others.length > 0 ? this.writeOthers(name, others) : {},
      ]),
    };
    this.directories.push(this.writeJson(directory));
  }

  /** Whether reading a column as this type from the spill gives the same column, or the same error, as parsing the text again. */
  canRestore(name: string, type: DataType): boolean {
    return this.possibleTypes.get(name)?.includes(type.typeId) ?? true;
  }

  /** Reads the groups back in order, with only these columns. */
  *read(wanted: readonly string[]): Generator<JsonRows> {
    const names = new Set(wanted);
    for (const extent of this.directories) {
      const directory = this.readJson<Directory>(extent);
      const columns = new Map<string, JsonColumn>();
      for (const [name, block, others] of directory.columns)
        if (names.has(name))
          columns.set(name, new JsonColumn(restoreArray(this.spill, block, Uint8Array), this.readOthers(others)));
      yield { lines: restoreArray(this.spill, directory.lines, Float64Array), columns };
    }
  }

  private writeOthers(name: string, others: readonly unknown[]): StoredOthers {
    const vectors = others.map(plainVectorOf);
    if (vectors.every((vector) => vector !== undefined)) {
      this.narrowTypes(name, vectors.every(({ type }) => type === LIST) ? [Type.List, Type.Struct] : [Type.Struct]);
      return { vectors: spillArray(this.spill, packVectors(vectors)) };
    }
    // Stored as text, a string can no longer be read as a number or a missing value, nor a list or a vector as itself.
    if (others.some((value) => typeof value === 'string' || isList(value) || isVector(value as object)))
      this.narrowTypes(name, [Type.Utf8]);
    return { texts: this.writeJson(others.map(textOfValue)) };
  }

  private readOthers({ vectors, texts }: StoredOthers): unknown[] {
    if (vectors) return unpackVectors(restoreArray(this.spill, vectors, Float64Array));
    return texts ? this.readJson<string[]>(texts).map((text) => new NestedText(text)) : [];
  }

  private narrowTypes(name: string, types: readonly Type[]): void {
    this.possibleTypes.set(name, this.possibleTypes.get(name)?.filter((type) => types.includes(type)) ?? types);
  }

  private writeJson(value: unknown): Extent {
    return spillArray(this.spill, new TextEncoder().encode(JSON.stringify(value)));
  }

  private readJson<T>(extent: Extent): T {
    return JSON.parse(new TextDecoder().decode(restoreArray(this.spill, extent, Uint8Array)));
  }
}

/** Returns the value as a vector if it is a list or a vector of only doubles, with no null or long integer. */
function plainVectorOf(value: unknown): SparkVector | undefined {
  const vector = isList(value)
    ? { type: LIST, values: value }
    : isVector(value as object)
      ? (value as SparkVector)
      : undefined;
  return vector?.values.every((cell) => typeof cell === 'number') ? vector : undefined;
}

function packVectors(vectors: readonly SparkVector[]): Float64Array {
  const indicesOf = ({ type, indices }: SparkVector): number[] => (type === SPARSE_VECTOR ? (indices as number[]) : []);
  const lengthOf = (vector: SparkVector): number => VECTOR_HEADER + indicesOf(vector).length + vector.values.length;
  const packed = new Float64Array(vectors.reduce((sum, vector) => sum + lengthOf(vector), 0));
  let at = 0;
  for (const vector of vectors) {
    const { type, size, values } = vector;
    const indices = indicesOf(vector);
    packed.set([type, type === SPARSE_VECTOR ? (size as number) : 0, indices.length, values.length], at);
    packed.set(indices, at + VECTOR_HEADER);
    packed.set(values as number[], at + VECTOR_HEADER + indices.length);
    at += lengthOf(vector);
  }
  return packed;
}

function unpackVectors(packed: Float64Array): (SparkVector | number[])[] {
  const vectors = [];
  let at = 0;
  const take = (count: number): number[] => {
    const numbers = [];
    for (let index = 0; index < count; index++) numbers.push(packed[at++]);
    return numbers;
  };
  while (at < packed.length) {
    const [type, size, indexCount, valueCount] = take(VECTOR_HEADER);
    const indices = take(indexCount);
    const values = take(valueCount);
    vectors.push(type === LIST ? values : type === DENSE_VECTOR ? { type, values } : { type, size, indices, values });
  }
  return vectors;
}
