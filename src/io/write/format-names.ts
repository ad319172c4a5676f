// The names of the output formats, and the file extensions that select them.

const TABLES = ['csv', 'tsv', 'jsonl', 'arrow', 'arrows', 'parquet'] as const;
const MATRICES = ['libsvm', 'npy', 'npz'] as const;

/** The name of an output format. `preview` is the table of the first rows that the command prints. */
export type FormatName = (typeof TABLES | typeof MATRICES)[number] | 'preview';

/** The formats that hold arbitrary columns. */
export const TABLE_FORMATS: readonly FormatName[] = TABLES;
/** The formats that can hold a matrix: the table formats, and those made only for a matrix and its label. */
export const MATRIX_FORMATS: readonly FormatName[] = [...TABLES, ...MATRICES];

const OTHER_EXTENSIONS: ReadonlyMap<string, FormatName> = new Map([
  ['ndjson', 'jsonl'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['svm', 'libsvm'],
  ['svmlight', 'libsvm'],
]);

/** Returns the format among `choices` that a path's extension selects, ignoring a final `.gz`. */
export function formatOfPath(path: string, choices: readonly FormatName[]): FormatName | undefined {
  const extension = /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';
  return choices.find((name) => name === (OTHER_EXTENSIONS.get(extension) ?? extension));
}
