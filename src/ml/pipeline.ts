import type { Table } from 'apache-arrow';
import type { Data } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import { extendTable, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { checkOptions, checkValue, rule } from '../encode/options.js';
import { newUid, TEXT } from './params.js';
import { savedForm } from './saved.js';
import { isStage, type Stage } from './stage.js';

type Model = Extract<Stage, { transform: unknown }>;

const STAGE = rule('an estimator or a model', isStage);
const STAGES = rule('an array of estimators and models', (value) => Array.isArray(value) && value.every(isStage));
const MODELS = rule('fitted models', (value) => (value as Stage[]).every((stage) => 'transform' in stage));

/** Stages to be fitted in turn, each on the output of those before it. */
export class Pipeline {
  readonly kind = 'Pipeline';
  readonly uid: string;
  readonly stages: readonly Stage[];

  constructor(params?: { stages: readonly Stage[]; uid?: string }) {
    checkOptions(params, { stages: STAGES, uid: TEXT }, 'param');
    this.uid = params?.uid ?? newUid('pipeline');
    this.stages = Object.freeze([...(params?.stages ?? [])]);
  }

  getStages(): readonly Stage[] {
    return this.stages;
  }

  /** A new pipeline, with one more stage at its end. This one does not change. */
  add(stage: Stage): Pipeline {
    checkValue('stage', stage, STAGE);
    return new Pipeline({ uid: this.uid, stages: [...this.stages, stage] });
  }

  /** Fits each estimator. A stage that is already a model is kept as it is. */
  fit(data: Data): PipelineModel {
    const lastEstimator = this.stages.findLastIndex((stage) => 'fit' in stage);
    let input = data;
    const models = this.stages.map((stage, index) => {
      const model = 'fit' in stage ? stage.fit(input) : stage;
      if (index < lastEstimator) input = model.transform(input);
      return model;
    });
    return PipelineModel.of(this.uid, models);
  }

  /** Fits, and then transforms the same data. */
  fitTransform(data: Data): Table {
    return this.fit(data).transform(data);
  }

  toString(): string {
    return describe(this);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.stages);
  }
}

/** A fitted pipeline. It is immutable. */
export class PipelineModel {
  readonly kind = 'PipelineModel';

  private constructor(
    readonly uid: string,
    readonly stages: readonly Stage[],
  ) {
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, stages: readonly Stage[]): PipelineModel {
    checkValue('The stages of a PipelineModel', stages, MODELS);
    return new PipelineModel(uid, Object.freeze([...stages]));
  }

  /** Runs the data through each stage in turn. */
  transform(data: Data): Table {
    const [first, ...rest] = this.stages as readonly Model[];
    if (first) return rest.reduce((table, stage) => stage.transform(table), first.transform(data));
    const frame = toFrame(data);
    return extendTable(partsOf(frame), allRows(frame.numRows), []);
  }

  toString(): string {
    return describe(this);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.stages);
  }
}

export function savedStages(owner: { kind: string; uid: string }, stages: readonly Stage[]): object {
  return savedForm(owner, { params: {}, stages: stages.map((stage) => stage.toJSON()) });
}

function describe({ kind, uid, stages }: Pipeline | PipelineModel): string {
  return `${kind}: uid=${uid}, stages=[${stages.map((stage) => stage.kind).join(', ')}]`;
}
