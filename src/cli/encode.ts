import type { Schema } from 'apache-arrow';
import type { Command } from 'commander';
import { factorsOf, KnownColumns } from '../fit/known-columns.js';
import { NameFinder } from '../formula/name-finder.js';
import { parseFormula } from '../formula/parse.js';
import { namesIn } from '../formula/tree.js';
import { readBatches, readSchema } from '../io/read.js';
import { frameOfSchema } from '../ml/output-columns.js';
import type { RFormula } from '../ml/rformula.js';
import { addFormulaFlags, type FormulaFlags, formulaFrom } from './formula-flags.js';
import { Preview, totalsText } from './preview.js';

const EXAMPLES = `
Examples:
  rformula encode "delay ~ distance * origin + destination" flights.parquet
  rformula encode "price ~ ." houses.arrow --handle-invalid skip`;

export function addEncodeCommand(program: Command): void {
  const command = program
    .command('encode')
    .description('fit a formula to a file, encode all its rows, and print a preview with totals')
    .argument('<formula>', 'such as "y ~ a * b"')
    .argument('<file>', 'a Parquet, Arrow or libsvm file');
  addFormulaFlags(command)
    .addHelpText('after', EXAMPLES)
    .action((formula: string, path: string, flags: FormulaFlags) => encode(formulaFrom(formula, flags), path));
}

/** Reads the file twice, to fit and to encode, and never holds more than a batch of it. */
async function encode(formula: RFormula, path: string): Promise<void> {
  const started = performance.now();
  const columns = columnsToRead(formula, await readSchema(path));
  let readingMs = performance.now() - started;
  async function* timedBatches(): AsyncGenerator<object> {
    let asked = performance.now();
    for await (const batch of readBatches(path, { columns })) {
      readingMs += performance.now() - asked;
      yield batch;
      asked = performance.now();
    }
    readingMs += performance.now() - asked;
  }

  const model = await formula.fitBatches(timedBatches());
  const preview = new Preview(model);
  let [rowsRead, rows, stored] = [0, 0, 0];
  const onProgress = (rowsDone: number): void => {
    rowsRead = rowsDone;
  };
  for await (const matrix of model.encodeBatches(timedBatches(), { layout: 'csr', reuse: true, onProgress })) {
    preview.add(matrix);
    rows += matrix.numRows;
    stored += matrix.values.length;
  }
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
  const totals = totalsText({
    rows,
    ...(rowsRead > rows && { 'rows skipped': rowsRead - rows }),
    features: model.numFeatures,
    'stored values': stored,
    reading: seconds(readingMs),
    encoding: seconds(performance.now() - started - readingMs),
  });
  console.log(`${preview}\n${totals}`);
}

function columnsToRead(formula: RFormula, schema: Schema): string[] {
  const parsed = parseFormula(formula.getFormula());
  const known = KnownColumns.of(frameOfSchema(schema));
  const resolved = known.resolve(parsed);
  const used = [...factorsOf(resolved), ...(resolved.response ? [resolved.response] : [])].map(({ column }) => column);
  // A name that the formula only removes must still be found, and some column must carry the count of rows.
  const mentioned = namesIn(parsed).names.map((name) => new NameFinder(known).require(name));
  const columns = [...used, ...mentioned];
  return columns.length > 0 ? columns : known.names().slice(0, 1);
}
