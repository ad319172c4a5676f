// Which columns a model reads and adds. With this, code that knows no particular stage can read only the needed
// columns of a file, and can find the predictions among a pipeline's outputs.
import type { Span } from '../errors.js';
import type { SparkType } from './spark-types.js';

/** A column that a model reads. */
export interface InputColumn {
  readonly name: string;
  /** What the column must hold. It is absent where the model takes several types, or does not know. */
  readonly type?: 'number' | 'boolean' | 'string' | 'date' | 'vector';
  /** The levels that a column of strings is matched to, where the model knows them. */
  readonly levels?: readonly string[];
  /** The length of a vector, where the model knows it. */
  readonly size?: number;
  /** Set on a vector in which the model refuses NaN and infinity. */
  readonly needsFinite?: boolean;
  /** Set on a column that data may lack, such as the response, since only the label comes from it. */
  readonly isOptional?: boolean;
  /** The output that an optional column gives. A later stage that reads it makes this column required. */
  readonly neededFor?: string;
  /** Set on a vector of which it matters whether a zero is stored, so that it must be laid out as `transform` does it. */
  readonly seesStoredZeros?: boolean;
  /** The type that numbers had in Spark, where it matters. Those of a text file are then marked with `FROM_TEXT_KEY`. */
  readonly sparkType?: { readonly type: SparkType; readonly basis: 'stated' | 'shown' | 'guessed' };
  /** Set where the digits in a text file may have been strings in Spark, which would give other results. */
  readonly mayBeText?: boolean;
  /** Where a formula names the column, for the error that says that it is missing. */
  readonly mention?: { readonly text: string; readonly span: Span | undefined };
}

/** The key of the field metadata that has what a text file's numbers look like: `integer`, `double` or `none`. */
export const FROM_TEXT_KEY = 'rformula.fromText';

/** A column that a model adds. */
export interface OutputColumn {
  readonly name: string;
  /** `features` is any vector that a later stage may learn from, and `other` any single value with no role of its own. */
  readonly role: 'features' | 'label' | 'offset' | 'rawPrediction' | 'probability' | 'prediction' | 'other';
  /** The input whose cells it has, with other values. It is a vector only if that one is. */
  readonly shapedLike?: string;
  /** The text of each index, on a column that holds indices or is made from them. */
  readonly labels?: readonly string[];
  /** The column of indices that this one gives as text. */
  readonly textOf?: string;
}

export interface ColumnUse {
  readonly reads: readonly InputColumn[];
  readonly adds: readonly OutputColumn[];
}

/** The columns of models that run one after the other. A column that an earlier one adds is no input of the whole. */
export function chainedColumnUse(uses: readonly ColumnUse[]): ColumnUse {
  const reads: InputColumn[] = [];
  const adds: OutputColumn[] = [];
  for (const use of uses) {
    const added = new Set(adds.map(({ name }) => name));
    for (const column of use.reads) if (!added.has(column.name)) reads.push(column);
    adds.push(...use.adds);
  }
  const needed = new Set<string | undefined>();
  const isNeeded = ({ isOptional, neededFor }: InputColumn): boolean => !isOptional || needed.has(neededFor);
  for (const use of uses.toReversed()) for (const column of use.reads) if (isNeeded(column)) needed.add(column.name);
  return {
    reads: reads.map((column) => (column.isOptional && isNeeded(column) ? { ...column, isOptional: false } : column)),
    adds,
  };
}

/** The params in which a predictor names its columns. An output with an empty name is left out. */
export interface PredictorColumns {
  readonly featuresCol: string;
  readonly rawPredictionCol?: string;
  readonly probabilityCol?: string;
  readonly predictionCol: string;
}

/** The columns of a model that predicts from one vector of `numFeatures` numbers. */
export function predictorColumnUse(params: PredictorColumns, numFeatures: number): ColumnUse {
  return {
    reads: [{ name: params.featuresCol, type: 'vector', size: numFeatures, needsFinite: true }],
    adds: (['rawPrediction', 'probability', 'prediction'] as const).flatMap((role) => {
      const name = params[`${role}Col`];
      return name ? [{ name, role }] : [];
    }),
  };
}
