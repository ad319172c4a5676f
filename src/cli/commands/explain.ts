import type { Command } from 'commander';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import { outlineOf } from '../../stages/rformula/outline.js';
import { outlineText } from '../../stages/rformula/outline-text.js';
import {
  addExamples,
  addFormulaFlags,
  addInputFlags,
  type FormulaFlags,
  INPUT_HELP,
  type InputFlags,
} from '../flags.js';
import { fitFiles } from '../inputs.js';
import { print } from '../terminal.js';
import { totalsText } from '../totals.js';

const [VALUE_BYTES, INDEX_BYTES] = [Float64Array.BYTES_PER_ELEMENT, Int32Array.BYTES_PER_ELEMENT];
const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];

/** Adds `rformula explain`, which fits a formula and prints its terms, its levels and the size of its matrix. */
export function addExplain(program: Command): void {
  const command = program
    .command('explain')
    .description("show a formula's terms, levels, dropped levels, width and output size")
    .argument('<formula>', "such as 'y ~ a * b'")
    .argument('<input...>', INPUT_HELP)
    .option('--json', 'print JSON, with every term and level')
    .action(async (formula: string, paths: string[], flags: FormulaFlags & InputFlags & { json?: boolean }) => {
      const { model, rows } = await fitFiles(formula, paths, flags);
      print(explanation(model, rows, flags.json));
    });
  addFormulaFlags(command);
  addInputFlags(command);
  addExamples(
    command,
    "rformula explain 'delay ~ distance * origin' flights.parquet",
    "rformula explain 'y ~ .^2' data.csv --json",
  );
}

function explanation(model: RFormulaModel, rows: number, asJson = false): string {
  const outline = outlineOf(model);
  const denseBytes = rows * model.numFeatures * VALUE_BYTES;
  const mostSparseBytes =
    rows * (model.encoder.plan.maxPerRow * (VALUE_BYTES + INDEX_BYTES) + INDEX_BYTES) + INDEX_BYTES;
  if (asJson) return JSON.stringify({ ...outline, rows, denseBytes, mostSparseBytes }, null, 2);
  const totals = {
    rows,
    features: model.numFeatures,
    dense: sizeText(denseBytes),
    'sparse, at most': sizeText(mostSparseBytes),
  };
  return `${outlineText(outline)}\n\n${totalsText(totals)}`;
}

/** Formats a size with three significant digits, such as "1.25 MB". */
function sizeText(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const unit = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${rounded / 1000 ** unit} ${UNITS[unit]}`;
}
