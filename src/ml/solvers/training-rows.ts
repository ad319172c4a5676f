// Reads and checks what a linear model is fitted to: features, labels, and perhaps weights and offsets.
import type { Frame } from '../../columns/frame.js';
import { vectorAttributes } from '../../columns/ml-attr.js';
import { quote, RFormulaError } from '../../errors.js';
import { NameFinder } from '../../formula/name-finder.js';
import { type FeatureRows, readLabelledRows, readRowNumbers, selectRows } from '../feature-rows.js';

/** At least one row, each with a finite label and a weight above 0. `rowIndex` has their numbers in the input. */
export interface TrainingRows extends FeatureRows {
  readonly label: Float64Array;
  readonly weights: Float64Array;
  /** A feature's name, for a note. */
  nameOf(feature: number): string;
}

interface TrainingColumns {
  readonly featuresCol: string;
  readonly labelCol: string;
  readonly weightCol: string | undefined;
  readonly offsetCol?: string;
}

/** Reads the rows. Those of weight 0 are checked, and then left out, since they change no fit. */
export function readTrainingRows(frame: Frame, columns: TrainingColumns): TrainingRows {
  const { featuresCol, weightCol, offsetCol } = columns;
  const isBinary = false;
  const rows = readLabelledRows(frame, columns, isBinary);
  const all: TrainingRows = {
    ...rows,
    label: rows.label as Float64Array,
    weights: weightCol ? readRowNumbers(frame, weightCol, 'weight') : new Float64Array(rows.numRows).fill(1),
    offset: offsetCol ? readRowNumbers(frame, offsetCol, 'offset') : undefined,
    nameOf(feature) {
      const { cells } = vectorAttributes(frame.describe(new NameFinder(frame).require(featuresCol)));
      return cells.find(({ idx }) => idx === feature)?.name ?? `${featuresCol}_${feature}`;
    },
  };
  if (!weightCol || !all.weights.includes(0)) return all;
  const kept = all.rowIndex.filter((row) => all.weights[row] > 0);
  if (kept.length > 0) return { ...all, ...selectRows(all, kept), weights: all.weights.filter((weight) => weight > 0) };
  const message = `Every weight in column ${quote(weightCol)} is 0, so there are no rows to fit.`;
  throw new RFormulaError('INVALID_LABEL', message, { column: weightCol });
}
