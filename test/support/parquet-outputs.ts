// Outputs that reach each branch of the Parquet writer, made from the "writer" files of test/io/make_files.py.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RFormula } from '../../src/index.js';
import { nodeHost } from '../../src/io/node-host.js';
import { readTable } from '../../src/io.js';
import { filesToFile } from '../../src/streaming/files-to-file.js';

/** Cases that are written with each layout of vectors. */
const VECTOR_CASES = {
  'odd-numbers': { formula: 'y ~ x + float64_required + few_some' },
  'empty-rows': { formula: 'x ~ x:zero + x' },
  'all-zero': { formula: 'y ~ zero' },
  'null-labels': { formula: 'nothing ~ x' },
  'no-features': { formula: 'y ~ 1' },
  'no-rows': { formula: 'y ~ x + nothing', handleInvalid: 'skip' },
  long: { formula: 'y ~ x + k', input: 'long.arrow' },
};

/** The formula and options of each output, by name. `keepsAll` carries every input column through. */
export const OUTPUTS = {
  ...Object.fromEntries(
    Object.entries(VECTOR_CASES).flatMap(([name, own]) =>
      ['dense', 'sparse', 'spark'].map((vectors) => [`${name}-${vectors}`, { ...own, vectors }]),
    ),
  ),
  kept: { formula: 'y ~ x', keepsAll: true },
  'kept-no-rows': { formula: 'y ~ nothing', handleInvalid: 'skip', keepsAll: true },
  'many-distinct': { formula: '~ 1', vectors: 'sparse', input: 'distinct.arrow', keepsAll: true },
};

/**
 * Writes each output as NAME.parquet, NAME.arrow and NAME.arrows. For comparison, parquet-wasm writes the same table as
 * NAME.library.
 */
export async function writeOutputs(inputFolder, folder) {
  const library = await nodeHost.parquet();
  for (const [name, { input = 'kinds.arrow', vectors, keepsAll, ...params }] of Object.entries(OUTPUTS)) {
    const [source, target] = [join(inputFolder, input), join(folder, name)];
    const kept = keepsAll ? (await readTable(source)).schema.names : [];
    for (const format of ['parquet', 'arrow', 'arrows']) {
      const formula = new RFormula({ handleInvalid: 'keep', ...params });
      const conversion = { format, kept, vectors, dtype: 'float64' };
      await filesToFile(formula, await nodeHost.filesAt(source), { path: `${target}.${format}` }, conversion, {
        threads: 1,
      });
    }
    const table = library.Table.fromIPCStream(readFileSync(`${target}.arrows`));
    writeFileSync(`${target}.library`, library.writeParquet(table));
  }
}
