// How pipelines are restored, summarized and exchanged with Spark. The classes are in src/ml/pipeline.ts.
import { Pipeline, PipelineModel } from '../../ml/pipeline.js';
import type { SparkFormat, StageDefinitions, StageSummary, SummaryContext } from '../definition.js';
import { featuresOf } from './feature-names.js';

export const PIPELINE_STAGES: StageDefinitions<Pipeline | PipelineModel> = {
  Pipeline: {
    restore: (saved) => new Pipeline({ uid: saved.uid, stages: saved.innerStages() }),
    summarize,
    spark: sparkFormat('Pipeline'),
  },
  PipelineModel: {
    restore: (saved) => PipelineModel.of(saved.uid, saved.innerStages()),
    summarize,
    spark: sparkFormat('PipelineModel'),
  },
};

function summarize({ stages }: Pipeline | PipelineModel, { summarizeInner }: SummaryContext): StageSummary {
  const summaries = stages.map((stage, index) => summarizeInner(stage, featuresOf(stage, stages.slice(0, index))));
  const texts = summaries.map(({ text }, index) => `Stage ${index + 1}: ${stages[index].kind}\n${text}`);
  return {
    data: { stages: summaries.map(({ data }) => data) },
    text: texts.join('\n\n') || 'The pipeline has no stages.',
  };
}

function sparkFormat(className: string): SparkFormat<Pipeline | PipelineModel> {
  return {
    className,
    async read(folder, readInner) {
      const stages = [];
      for (const stage of await folder.stages()) stages.push(await readInner(stage));
      return { params: {}, stages };
    },
    write: ({ stages }, writeInner) => ({ params: {}, stages: stages.map(writeInner) }),
  };
}
