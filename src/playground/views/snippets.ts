// Shows the code and the command line that reproduce what the page does.
import type { PageReadOptions } from './data.js';
import { byId } from './dom.js';
import type { Settings } from './editor.js';

/** The names of the table's files, and the options that they were read with. */
export interface DataSource {
  readonly files: readonly string[];
  readonly options: PageReadOptions;
}

/** The library's defaults, which the snippets leave out. */
const DEFAULT_SETTINGS: Partial<Settings> = {
  dialect: 'spark',
  handleInvalid: 'error',
  stringIndexerOrderType: 'frequencyDesc',
  forceIndexLabel: false,
  dictionaryAsFactor: false,
};
const COPIED_MS = 1500;

/** Quotes text for a POSIX shell, if it needs it. */
const shellQuote = (text: string): string => (/^\w[\w./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
/** Quotes a file name for the shell, and keeps it from being taken for a flag. */
const shellPath = (name: string): string => shellQuote(name.startsWith('-') ? `./${name}` : name);

/**
 * Shows both snippets for the current settings and data.
 * @param savedModel is the name of the model's file, or undefined if the model was fitted on the page.
 */
export function showSnippets(settings: Settings, { files, options }: DataSource, savedModel?: string): void {
  const changed = Object.entries(settings).filter(
    ([name, value]) => value !== DEFAULT_SETTINGS[name as keyof Settings],
  );
  const params = changed.map(([name, value]) => `  ${name}: ${JSON.stringify(value)},\n`).join('');
  byId('code').textContent = [
    ...(savedModel ? [] : ['import { RFormula } from "rformula";']),
    `import { ${savedModel ? 'load, ' : ''}readTable } from "rformula/io";\n`,
    `const data = await readTable(${JSON.stringify(files.length > 1 ? files : files[0])}${Object.keys(options).length > 0 ? `, ${JSON.stringify(options)}` : ''});`,
    `const model = ${savedModel ? `await load(${JSON.stringify(savedModel)})` : `new RFormula({\n${params}}).fit(data)`};`,
    savedModel ? 'const table = model.transform(data);' : 'const matrix = model.encode(data, { layout: "csr" });',
  ].join('\n');
  const flags = changed
    .filter(([name]) => name !== 'formula')
    .map(([name, value]) => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}${value === true ? '' : ` ${value}`}`);
  const inputs = [...files.map(shellPath), ...readingFlags(options)];
  const words = savedModel
    ? ['transform', shellPath(savedModel), ...inputs]
    : ['encode', shellQuote(settings.formula), ...inputs, ...flags];
  byId('command').textContent = `rformula ${words.join(' ')} -o matrix.parquet`;
}

function readingFlags({ decimal, nullValues = [], types = {} }: PageReadOptions): string[] {
  const item = (text: string): string => shellQuote(`"${text.replaceAll('"', '""')}"`);
  return [
    ...(decimal ? [`--decimal '${decimal}'`] : []),
    ...nullValues.map((text) => `--null-values ${item(text)}`),
    ...Object.entries(types).map(([name, type]) => `--types ${item(`${name}=${type}`)}`),
  ];
}

/** Makes the button beside each snippet copy it. */
export function enableCopying(): void {
  for (const id of ['code', 'command']) {
    const button = byId(`copy-${id}`);
    const label = button.textContent;
    button.addEventListener('click', async () => {
      try {
        await navigator.clipboard.writeText(byId(id).textContent ?? '');
        button.textContent = 'Copied';
      } catch {
        // Only a secure page has a clipboard.
        getSelection()?.selectAllChildren(byId(id));
        button.textContent = 'Selected: copy it with the keyboard';
      }
      setTimeout(() => button.replaceChildren(label ?? ''), COPIED_MS);
    });
  }
}
