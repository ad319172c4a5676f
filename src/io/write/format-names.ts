// The formats that are written, by name and by extension.

const TABLES = ['csv', 'tsv', 'jsonl', 'arrow', 'arrows', 'parquet'] as const;
const MATRICES = ['libsvm', 'npy', 'npz'] as const;

/** `preview` is the command's table of the first rows. */
export type FormatName = (typeof TABLES | typeof MATRICES)[number] | 'preview';

/** Those that hold any columns, and those together with the ones that hold only a matrix and its label. */
export const TABLE_FORMATS: readonly FormatName[] = TABLES;
export const MATRIX_FORMATS: readonly FormatName[] = [...TABLES, ...MATRICES];

const OTHER_EXTENSIONS: ReadonlyMap<string, FormatName> = new Map([
  ['ndjson', 'jsonl'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['svm', 'libsvm'],
  ['svmlight', 'libsvm'],
]);

/** The one of `choices` that a path's extension names, before any `.gz`. */
export function formatOfPath(path: string, choices: readonly FormatName[]): FormatName | undefined {
  const extension = /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';
  return choices.find((name) => name === (OTHER_EXTENSIONS.get(extension) ?? extension));
}
