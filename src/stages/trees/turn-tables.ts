// Turns the splits of a model into tables, so that the kernel can walk a tree without comparing or branching.
//
// A feature's cuts are all the thresholds or categories that any split names for it, in ascending order. The kernel
// replaces each value by a code, its place among those cuts. A split is then a table with a turn for each code: the
// distance in bytes from the left child to the child that the row goes to. assembly/trees.ts has an example.
import { formatCount, RFormulaError } from '../../errors.js';
import { NODE_BYTES } from '../../kernel/tree-layout.js';
import { type CategorySplit, type Split, type Tree, thresholdOf } from './tree.js';

const [LEFT, RIGHT] = [0, NODE_BYTES];
/** Each split on categories takes a byte for each category that any split names, so a small file can ask for many. */
const MAX_TURN_BYTES = 2 ** 30;

/** A feature that some node tests. */
export interface TestedFeature {
  /** Its place among the tested features. */
  readonly place: number;
  readonly isCategorical: boolean;
  /** The code of each threshold or category that a split names, in ascending order. Any other has the code `size`. */
  readonly codes: ReadonlyMap<number, number>;
}

/**
 * The categories on the side that Spark remembers, which is the smaller one. Any other value takes the other side, even
 * one that is no category at all.
 */
function namedSide({ left, numCategories }: CategorySplit): { categories: readonly number[]; turn: number } {
  if (left.length <= numCategories / 2) return { categories: left, turn: LEFT };
  const others = new Set(left);
  const all = Array.from({ length: numCategories }, (_, category) => category);
  return { categories: all.filter((category) => !others.has(category)), turn: RIGHT };
}

export class TurnTables {
  /** By the index of the feature. */
  readonly features = new Map<number, TestedFeature>();
  /** The tables, to be laid end to end. The first serves all thresholds: a run of left turns, then one of right turns. */
  readonly tables: Uint8Array[];
  /** The bytes in all the tables. */
  length: number;
  private readonly runLength: number;
  /** Where the table of each split on categories starts. Equal splits share one. */
  private readonly offsets = new Map<string, number>();

  constructor(trees: readonly Tree[]) {
    const named = new Map<number, { isCategorical: boolean; cuts: Set<number> }>();
    for (const { features, splits } of trees) {
      for (let node = 0; node < splits.length; node++) {
        const split = splits[node];
        const own = named.get(features[node]) ?? { isCategorical: typeof split === 'object', cuts: new Set() };
        named.set(features[node], own);
        if (typeof split !== 'object') own.cuts.add(thresholdOf(split));
        else for (const category of namedSide(split).categories) own.cuts.add(category);
      }
    }
    this.runLength = 1;
    for (const [index, { isCategorical, cuts }] of named) {
      // The kernel's search needs a cut, and a split may name no category.
      const sorted = Float64Array.from(cuts.size > 0 ? cuts : [0]).sort();
      const codes = new Map(Array.from(sorted, (cut, code) => [cut, code]));
      this.features.set(index, { place: this.features.size, isCategorical, codes });
      this.runLength = Math.max(this.runLength, codes.size + 1);
    }
    this.length = 2 * this.runLength;
    this.tables = [new Uint8Array(this.length).fill(RIGHT, this.runLength)];
  }

  /** Where the turns of a split start, after adding them if need be. From offset 0, every code turns left. */
  offsetOf({ place, codes }: TestedFeature, split: Split): number {
    if (typeof split !== 'object') return this.runLength - 1 - (codes.get(thresholdOf(split)) as number);
    const key = `${place} ${split.numCategories} ${split.left}`;
    const known = this.offsets.get(key);
    if (known !== undefined) return known;
    const offset = this.length;
    this.length += codes.size + 1;
    if (this.length > MAX_TURN_BYTES)
      throw new RFormulaError('LIMIT', `A model's splits on categories can take ${formatCount(MAX_TURN_BYTES)} bytes.`);
    const { categories, turn } = namedSide(split);
    const table = new Uint8Array(codes.size + 1).fill(turn === LEFT ? RIGHT : LEFT);
    for (const category of categories) table[codes.get(category) as number] = turn;
    this.tables.push(table);
    this.offsets.set(key, offset);
    return offset;
  }
}

/** The code of the value 0. */
export function zeroCodeOf({ isCategorical, codes }: TestedFeature): number {
  return isCategorical ? (codes.get(0) ?? codes.size) : [...codes.keys()].filter((cut) => cut < 0).length;
}
