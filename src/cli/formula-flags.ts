import { type Command, Option } from 'commander';
import { HANDLE_INVALID_MODES, LEVEL_ORDERS } from '../fit/spec.js';
import type { RFormulaParams } from '../ml/formula-params.js';
import { RFormula } from '../ml/rformula.js';

export type FormulaFlags = Partial<Omit<RFormulaParams, 'formula' | 'dialect'>>;

/** The params of `RFormula`, in kebab case. */
export function addFormulaFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--handle-invalid <mode>', 'what a null, a NaN or an unseen level does')
        .choices(HANDLE_INVALID_MODES)
        .default('error'),
    )
    .addOption(
      new Option('--string-indexer-order-type <order>', 'the order of levels; the last is dropped')
        .choices(LEVEL_ORDERS)
        .default('frequencyDesc'),
    )
    .option('--force-index-label', 'index a numeric or boolean response as a string one is')
    .option('--features-col <name>', 'the name of the features', 'features')
    .option('--label-col <name>', 'the name of the label', 'label');
}

export function formulaFrom(formula: string, flags: FormulaFlags): RFormula {
  const { handleInvalid, stringIndexerOrderType, forceIndexLabel, featuresCol, labelCol } = flags;
  return new RFormula({ formula, handleInvalid, stringIndexerOrderType, forceIndexLabel, featuresCol, labelCol });
}
