// Shows the code and the command line that reproduce what the page does.
import type { RegressionSettings } from '../worker/regression.js';
import type { PageReadOptions } from './data.js';
import { byId } from './dom.js';
import { changedSettings, type Settings } from './editor.js';

/** The names of the table's files, and the options that they were read with. */
export interface DataSource {
  readonly files: readonly string[];
  readonly options: PageReadOptions;
  /** Whether the table is small enough to be read at once. */
  readonly isWhole: boolean;
}

const COPIED_MS = 1500;

/** Quotes text for a POSIX shell, if it needs it. */
const shellQuote = (text: string): string => (/^\w[\w./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
/** Quotes a file name for the shell, and keeps it from being taken for a flag. */
const shellPath = (name: string): string => shellQuote(name.startsWith('-') ? `./${name}` : name);

/**
 * Shows both snippets of the matrix, for the current settings and data.
 * @param savedModel is the name of the model's file, or undefined if the model was fitted on the page.
 */
export function showSnippets(settings: Settings, source: DataSource, savedModel?: string): void {
  const changed = changedSettings(settings);
  const params = changed.map(([name, value]) => `  ${name}: ${JSON.stringify(value)},\n`).join('');
  const estimator = `new RFormula({\n${params}})`;
  const reader = source.isWhole ? 'readTable' : 'readBatches';
  const [fit, use] = source.isWhole
    ? [`${estimator}.fit(data)`, 'const matrix = model.encode(data, { layout: "csr" });']
    : [`await ${estimator}.fitBatches(data)`, 'const matrices = model.encodeBatches(data, { layout: "csr" });'];
  const transform = source.isWhole
    ? 'const table = model.transform(data);'
    : 'for await (const batch of data) model.transform(batch);';
  byId('code').textContent = [
    ...(savedModel ? [] : ['import { RFormula } from "rformula";']),
    `import { ${savedModel ? 'load, ' : ''}${reader} } from "rformula/io";\n`,
    readingCode(reader, source),
    `const model = ${savedModel ? `await load(${JSON.stringify(savedModel)})` : fit};`,
    savedModel ? transform : use,
  ].join('\n');
  const flags = flagsOf(changed.filter(([name]) => name !== 'formula'));
  const words = savedModel
    ? ['transform', shellPath(savedModel), ...inputWords(source)]
    : ['encode', shellQuote(settings.formula), ...inputWords(source), ...flags];
  byId('command').textContent = `rformula ${words.join(' ')} -o matrix.parquet`;
}

/** Shows both snippets of a regression. A table that is too large to read at once has only the command. */
export function showRegressionSnippets({ formula, options, holdout }: RegressionSettings, source: DataSource): void {
  const method = options.family ? 'glm' : 'lm';
  const isSplit = holdout > 0;
  byId('regression-code').textContent = [
    `import { ${method}${isSplit ? ', randomSplit' : ''} } from "rformula";`,
    'import { readTable } from "rformula/io";\n',
    readingCode('readTable', source),
    ...(isSplit ? [`const [training, heldOut] = randomSplit(data, [${1 - holdout}, ${holdout}], 0);`] : []),
    `const model = ${method}(${isSplit ? 'training' : 'data'}, ${JSON.stringify(formula)}, ${JSON.stringify(options)});`,
    `console.log(model.summary()${isSplit ? ', model.evaluate(heldOut)' : ''});`,
  ].join('\n');
  (byId('regression-code').parentElement as HTMLElement).hidden = !source.isWhole;
  const flags = flagsOf(Object.entries({ ...options, ...(isSplit && { holdout }) }));
  byId('regression-command').textContent = [
    'rformula',
    method,
    shellQuote(formula),
    ...inputWords(source),
    ...flags,
  ].join(' ');
}

function readingCode(reader: 'readTable' | 'readBatches', { files, options }: DataSource): string {
  const args = [files.length > 1 ? files : files[0], ...(Object.keys(options).length > 0 ? [options] : [])];
  return `const data = ${reader === 'readTable' ? 'await ' : ''}${reader}(${args.map((arg) => JSON.stringify(arg)).join(', ')});`;
}

function flagsOf(params: readonly [string, unknown][]): string[] {
  return params.map(
    ([name, value]) =>
      `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}${value === true ? '' : ` ${shellQuote(String(value))}`}`,
  );
}

/** The files, and the flags that say how to read them. */
function inputWords({ files, options: { decimal, nullValues = [], types = {} } }: DataSource): string[] {
  const item = (text: string): string => shellQuote(`"${text.replaceAll('"', '""')}"`);
  return [
    ...files.map(shellPath),
    ...(decimal ? [`--decimal '${decimal}'`] : []),
    ...nullValues.map((text) => `--null-values ${item(text)}`),
    ...Object.entries(types).map(([name, type]) => `--types ${item(`${name}=${type}`)}`),
  ];
}

/** Makes the button beside each snippet copy it. */
export function enableCopying(): void {
  for (const button of document.querySelectorAll('.snippet button')) {
    const [snippet, label] = [button.previousElementSibling as Element, button.textContent];
    button.addEventListener('click', async () => {
      try {
        await navigator.clipboard.writeText(snippet.textContent ?? '');
        button.textContent = 'Copied';
      } catch {
        // Only a secure page has a clipboard.
        getSelection()?.selectAllChildren(snippet);
        button.textContent = 'Selected: copy it with the keyboard';
      }
      setTimeout(() => button.replaceChildren(label ?? ''), COPIED_MS);
    });
  }
}
