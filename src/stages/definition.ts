// The one interface behind which a kind of stage is listed in the registry. Saving, loading and the command line
// know stages only through it. No part is optional, so leaving one out is a type error.
import type { SavedStage } from '../ml/saved-stage.js';
import type { EstimatorBase, ModelBase, Stage, StageBase } from '../ml/stage.js';
import type { SparkFolder } from '../spark/folder.js';
import type { SparkStage } from '../spark/stage-files.js';

export interface StageDefinition<S> {
  /** Builds the stage from what its `toJSON` gave. */
  restore(saved: SavedStage): S;
  /** Describes the stage for `rformula summary`. */
  summarize(stage: S, context: SummaryContext): StageSummary;
  /** How Spark saves the stage, or `'none'` if Spark has no such class. */
  readonly spark: SparkFormat<S> | 'none';
}

/** The definitions of a family of stages, given as a union of their classes: one for each, by its kind. */
export type StageDefinitions<S extends EstimatorBase | ModelBase> = {
  readonly [Kind in S['kind']]: StageDefinition<Extract<S, { kind: Kind }>>;
};

/** The part of some definitions that restoring a stage needs. */
export type RestorersByKind = Readonly<Record<string, Pick<StageDefinition<Stage>, 'restore'>>>;

export interface SparkFormat<S> {
  /** Spark's class, without `org.apache.spark.ml.` in front. */
  readonly className: string;
  /**
   * Reads Spark's folder into the fields of our own saved form. That then goes through `restore`, which checks it.
   * @param readInner reads a stage that lies inside this one. `params` replace those that it was saved with.
   */
  read(folder: SparkFolder, readInner: (folder: SparkFolder, params?: object) => Promise<object>): Promise<SavedFields>;
  /** What to write in Spark's folder. Where Spark could not run this very stage, it throws `notForSpark`. */
  write(stage: S, writeInner: (stage: Stage) => SparkStage): Omit<SparkStage, 'className' | 'uid'>;
}

/** A saved stage without its envelope. `uid` is needed only where it is not the folder's own. */
export interface SavedFields {
  readonly uid?: string;
  readonly params: object;
  readonly [field: string]: unknown;
}

export interface StageSummary {
  /** What `--json` prints after the stage's kind. It has every level and weight. */
  readonly data: object;
  /** What a terminal shows. Long lists are cut. */
  readonly text: string;
}

export interface SummaryContext {
  /** A name for each of a model's features: the one that the formula before it gives, or else `#0`, `#1` and so on. */
  featureNames(numFeatures: number): readonly string[];
  /** The summary of a stage that lies inside this one. `previous` is by default the stage before this one. */
  summarizeInner(stage: Stage, previous?: StageBase): StageSummary;
}
