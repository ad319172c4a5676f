// A stage is one step of a pipeline, as in Spark ML: an estimator, which learns from data, or a model, which adds
// columns to data. This file says what each must offer. The stages themselves are in src/stages/.
import type { Table } from 'apache-arrow';
import type { Data } from '../columns/frame.js';
import { rule } from '../encode/option-rules.js';
import { quote, RFormulaError } from '../errors.js';
import type { ColumnUse } from './column-use.js';
import type { RowTransformer } from './pipeline-row.js';

/** What every stage has. */
export interface StageBase {
  /** The name of the stage's class, such as `'RFormulaModel'`. Comparing it narrows a `Stage` to that class. */
  readonly kind: string;
  /** Tells this stage from others of its kind. It is kept by `copy`, and by saving and loading. */
  readonly uid: string;
  /** The stage as plain JSON, which `fromJSON` reads. */
  toJSON(): object;
}

/** What a stage that learns from data must offer. */
export interface EstimatorBase extends StageBase {
  fit(data: Data): ModelBase;
}

/** What a fitted stage must offer. */
export interface ModelBase extends StageBase, RowTransformer {
  transform(data: Data): Table;
  /** What fit noticed, if this kind of model notices anything. A pipeline and the commands pass it on. */
  readonly notes?: readonly string[];
  /**
   * The columns that `transform` reads and adds.
   * @internal
   */
  readonly columnUse: ColumnUse;
}

/** Every class of stage, by its kind. src/stages/registry.ts fills it in, so this folder need not import any of them. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be extended from another module
export interface StagesByKind {}

/**
 * The union of all estimators and models, including those that only `load` makes, such as Spark's trees. Each has a
 * `uid`, and its class's name as `kind`.
 */
export type Stage = StagesByKind[keyof StagesByKind];

/** Any fitted stage. `'transform' in stage` narrows a `Stage` to it. */
export type Model = Extract<Stage, { transform: unknown }>;

/** The class of a stage, such as `RFormulaModel`. It is passed where a stage's type is known only at run time. */
export interface StageClass<T> {
  readonly prototype: T;
  readonly name: string;
}

/** Tests by shape, so that a stage from another copy of the library counts too. */
export function isStage(value: unknown): value is Stage {
  const stage = value as Partial<Record<keyof StageBase, unknown>> | null | undefined;
  return typeof stage?.kind === 'string' && typeof stage.uid === 'string' && typeof stage.toJSON === 'function';
}

export const STAGE = rule('an estimator or a model', isStage);

/**
 * Returns the stage as an instance of `expected`, or throws an error of the given code.
 * @param subject starts the error's message, and says where the stage came from.
 */
export function requireClass<T>(
  stage: Stage,
  expected: StageClass<T>,
  code: 'BAD_FILE' | 'INVALID_PARAM',
  subject: string,
): T {
  if (Object.getPrototypeOf(stage) === expected?.prototype) return stage as T;
  throw new RFormulaError(code, `${subject} is of the kind ${stage.kind}, but ${quote(expected?.name)} was expected.`);
}

/** The stages that do the work, in order. One that only holds others, as a pipeline does, is replaced by those. */
export function flatStages(stage: Stage): Stage[] {
  return 'innerStages' in stage ? stage.innerStages.flatMap(flatStages) : [stage];
}
