// Finds what the stages of a pipeline from Spark show about the types of its columns.
//
//     a StringIndexer has the label "3", or "3.0"           shows integers, or doubles
//     a median, a minimum or a category is 2.5              shows doubles
//     one of those, or a split, is 0.699999988079071        shows floats
//     a tree splits at 2.35, not midway between integers    shows doubles
//     all such values are whole                             suggests integers
//     a scaler's mean is short of the Imputer's             suggests integers, whose fill was truncated
import { javaText, shortestFloat } from '../columns/java-text.js';
import type { Model } from '../ml/stage.js';
import type { ColumnType } from './features/column-types.js';
import { cellNames } from './pipeline/feature-names.js';
import type { Tree } from './trees/tree.js';

/** What one stage says of one column. */
export type Clue = Omit<ColumnType, 'isCopy'>;

/** The parts of a stage's JSON that can hold clues. NaN and infinity are text there. */
export interface SavedParts {
  readonly params: {
    readonly inputCols?: readonly string[];
    readonly outputCols?: readonly string[];
    readonly categoricalCols?: readonly string[];
    readonly splitsArray?: readonly (readonly unknown[])[];
    readonly strategy?: string;
    readonly outputCol?: string;
    readonly numFeatures?: number;
  };
  readonly data?: {
    readonly labelsArray?: readonly (readonly string[])[];
    readonly categories?: readonly { readonly cell: number; readonly values: readonly unknown[] }[];
  } & { readonly [Key in (typeof VALUES_BY_CELL)[number] | 'mean' | 'surrogates']?: readonly unknown[] };
  readonly weights?: { readonly coefficients?: readonly (readonly number[])[] };
  readonly trees?: readonly Tree[];
}

/** A stage that holds no others, with its JSON. */
export interface SavedModel {
  readonly model: Model;
  readonly json: SavedParts;
}

/** The vectors of the scalers in which each cell is a value that the training data had. */
const VALUES_BY_CELL = ['originalMin', 'originalMax', 'maxAbs', 'median'] as const;
/** Nobody types a number this long, so one that is a float exactly was made from a float. */
const MIN_FLOAT_TEXT = 14;
/** The least share of filled rows that shows in a mean. Rounding the fill to a float or a decimal moves it by less. */
const MIN_FILLED_SHARE = 0.005;

/** Lists the clues of all stages, in order. */
export function cluesIn(stages: readonly SavedModel[]): Clue[] {
  const means = new Map<string, number>();
  return stages.flatMap(({ model, json }, at) => {
    const { params, data } = json;
    const own = (params.inputCols ?? []).flatMap((name, place) => {
      const fill = data?.surrogates?.[place];
      if (fill !== undefined && params.strategy === 'mean') means.set(params.outputCols?.[place] ?? name, Number(fill));
      return [
        ...labelClues(name, data?.labelsArray?.[place] ?? []),
        ...valueClues(name, params.strategy === 'median' || params.strategy === 'mode' ? [fill] : []),
        // Splits may have been chosen by hand, and then say nothing of integers.
        ...valueClues(name, params.splitsArray?.[place] ?? []).filter(({ type }) => type === 'float'),
      ];
    });
    const hasCells = json.trees || data?.categories || data?.mean || VALUES_BY_CELL.some((key) => data?.[key]);
    return hasCells ? [...own, ...cellClues(json, columnsOfCells(model, stages.slice(0, at)), means)] : own;
  });
}

/** The column that each cell of a stage's vector is a copy of, if the vector comes straight from the columns. */
function columnsOfCells(model: Model, before: readonly SavedModel[]): readonly string[] {
  const [{ name }] = model.columnUse.reads;
  const models = before.map((stage) => stage.model);
  const last = models.findLastIndex(({ columnUse }) => columnUse.adds.some((added) => added.name === name));
  const isAssembled = models[last]?.kind === 'VectorAssembler' || models[last]?.kind === 'RFormulaModel';
  return (isAssembled && cellNames(models.slice(0, last + 1), name)) || [];
}

/** @param means has the fill of each column that an Imputer has filled with its mean. */
function cellClues({ data, trees = [] }: SavedParts, names: readonly string[], means: Map<string, number>): Clue[] {
  const clues = names.flatMap((name, cell) => {
    const values = VALUES_BY_CELL.map((key) => data?.[key]?.[cell]);
    return [...valueClues(name, values), ...meanClues(name, means.get(name), data?.mean?.[cell])];
  });
  if (names.length === 0) return clues;
  for (const { cell, values } of data?.categories ?? []) clues.push(...valueClues(names[cell], values));
  // A threshold lies midway between two values, so twice it is whole if they are.
  const areWhole = new Map<number, boolean>();
  for (const { features, splits } of trees)
    for (const [node, split] of splits.entries())
      if (typeof split === 'number')
        areWhole.set(features[node], areWhole.get(features[node]) !== false && Number.isInteger(2 * split));
  for (const [cell, isWhole] of areWhole) clues.push(wholenessClue(names[cell], isWhole));
  return clues;
}

const wholenessClue = (name: string, isWhole: boolean): Clue =>
  isWhole ? { name, type: 'integer', basis: 'guessed' } : { name, type: 'double', basis: 'shown' };

/** @param saved are values that the column had, among which anything but a number is passed over. */
function valueClues(name: string, saved: readonly unknown[]): Clue[] {
  const values = saved.filter((value) => typeof value === 'number');
  if (values.length === 0) return [];
  const isLong = (value: number): boolean =>
    !Number.isInteger(value) && String(value).length >= MIN_FLOAT_TEXT && shortestFloat(value) !== value;
  if (values.every((value) => Math.fround(value) === value) && values.some(isLong))
    return [{ name, type: 'float', basis: 'shown' }];
  return [wholenessClue(name, values.every(Number.isInteger))];
}

function labelClues(name: string, labels: readonly string[]): Clue[] {
  if (labels.length === 0) return [];
  if (labels.every((label) => /^-?\d+$/.test(label))) return [{ name, type: 'integer', basis: 'shown' }];
  return labels.every((label) => label === javaText(Number(label))) ? [{ name, type: 'double', basis: 'shown' }] : [];
}

/** Filling with the mean leaves the mean as it is, unless the fill was truncated. */
function meanClues(name: string, fill: number | undefined, meanAfter: unknown): Clue[] {
  if (fill === undefined || typeof meanAfter !== 'number' || Number.isInteger(fill)) return [];
  const filledShare = (fill - meanAfter) / (fill - Math.trunc(fill));
  return filledShare > MIN_FILLED_SHARE && filledShare < 1 ? [{ name, type: 'integer', basis: 'guessed' }] : [];
}
