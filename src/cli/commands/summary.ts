import type { Command } from 'commander';
import { printable } from '../../errors.js';
import { coefficientsText, linearText } from '../../fm/summary.js';
import { savedWeights } from '../../linear/weights.js';
import { outlineOf } from '../../ml/outline.js';
import type { Stage } from '../../ml/stage.js';
import { load } from '../../store/files.js';
import { addExamples, MODEL_HELP } from '../flags.js';
import { outlineText } from '../outline.js';
import { print } from '../terminal.js';

/** Adds `rformula summary`, which prints a saved model's terms and weights. */
export function addSummary(program: Command): void {
  const command = program
    .command('summary')
    .description("show a saved model's terms and weights")
    .argument('<model>', MODEL_HELP)
    .option('--json', 'print JSON, with every level and weight')
    .action(async (path: string, { json }: { json?: boolean }) => {
      const { data, text } = summaryOf(await load(path));
      print(json ? JSON.stringify(data, null, 2) : text);
    });
  addExamples(command, 'rformula summary model.json', 'rformula summary model.json --json');
}

/** A stage described in two ways: `data` for `--json`, and `text` for people. */
interface Summary {
  readonly data: object;
  readonly text: string;
}

/**
 * Describes a stage, or each stage of a pipeline.
 * @param previous is the stage before it in a pipeline. If that is a formula, it supplies the names of the features.
 */
function summaryOf(stage: Stage, previous?: Stage): Summary {
  const { kind } = stage;
  if ('stages' in stage) {
    const parts = stage.stages.map((part, index) => summaryOf(part, stage.stages[index - 1]));
    const texts = parts.map(({ text }, index) => `Stage ${index + 1}: ${stage.stages[index].kind}\n${text}`);
    return {
      data: { kind, stages: parts.map(({ data }) => data) },
      text: texts.join('\n\n') || 'The pipeline has no stages.',
    };
  }
  if (kind === 'RFormulaModel') return { data: { kind, ...outlineOf(stage) }, text: outlineText(outlineOf(stage)) };
  if (kind === 'FormulaFMClassificationModel') {
    const [formula, summary] = [stage.parts[0].getFormula(), stage.summary()];
    return { data: { kind, formula, ...summary }, text: `${printable(formula)}\n${summary}` };
  }
  if ('fit' in stage) {
    const { params } = stage.toJSON() as { params: object };
    const lines = Object.entries(params).map(([name, value]) => printable(`${name}: ${value}`));
    return { data: { kind, params }, text: [`This ${kind} has not been fitted.`, ...lines].join('\n') };
  }
  const { numFeatures } = stage;
  const isNamed = previous?.kind === 'RFormulaModel' && previous.numFeatures === numFeatures;
  const features = isNamed ? previous.featureNames : Array.from({ length: numFeatures }, (_, index) => `#${index}`);
  if (stage.kind === 'LinearRegressionModel' || stage.kind === 'LogisticRegressionModel') {
    const { coefficients, intercepts } = stage.weights;
    return {
      data: { kind, features, numFeatures, ...savedWeights(stage.weights) },
      text: linearText(features, coefficients, intercepts),
    };
  }
  const { intercept, linear, factors } = stage;
  const data = {
    kind,
    features,
    intercept,
    linear,
    factors,
    numFeatures,
    factorSize: stage.getFactorSize(),
    ...stage.summary(),
  };
  return { data, text: coefficientsText(data) };
}
