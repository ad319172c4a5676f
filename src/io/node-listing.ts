// Lists the data files of a folder as Spark does, or those that match a glob. A shell on Windows leaves globs to us.
import type { Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, parse, sep } from 'node:path';
import { RFormulaError } from '../errors.js';
import { quotePath } from './sources.js';

/** The data files of a folder or a glob, in order. */
export interface Listing {
  readonly files: { readonly path: string; readonly stats: Stats; readonly partition: ReadonlyMap<string, string> }[];
  /** The paths of the files that were left out because they are still being written, or never were finished. */
  readonly unfinished: string[];
}

/** Hidden files, Spark's markers such as `_SUCCESS`, and the lock files of Office. */
const NO_DATA = /^(?:\.|_[^=]*$|~\$)/;
/**
 * How Hadoop, Flink, Flume, browsers and copying tools name a file until it is whole. Dask calls its finished parts
 * `0.part`, so that ending counts only after another.
 */
const UNFINISHED =
  /(?:\._COPYING_|\.(?:tmp|temp|partial|filepart|crdownload|download|incomplete|crswap)|\.[a-z]\w*\.part|\.inprogress(?:\.[\w-]+)?)$/i;

/** Lists a folder's data files, without hidden and empty ones. Each `name=value` folder in it adds a column. */
export async function listFolder(folder: string): Promise<Listing> {
  const listing = { files: [], unfinished: [] };
  await addFolder(listing, folder, new Map(), []);
  return listing;
}

/** Whether a path has wildcards. */
export const isGlob = (path: string): boolean => /[*?]|\[.+\]/.test(path);

/** Lists the data files that match `*`, `?`, `[a-z]` and `**`, and those of the folders that do. */
export async function listGlob(glob: string): Promise<Listing> {
  const { root } = parse(glob);
  const segments = glob.slice(root.length).split(sep === '/' ? '/' : /[\\/]/);
  // A last `**` is all that the folder holds, which a folder by itself already stands for.
  const paths = await matches(root, segments.at(-1) === '**' ? segments.slice(0, -1) : segments);
  const listing = { files: [], unfinished: [] };
  for (const path of new Set(paths)) await addEntry(listing, path || '.', new Map(), []);
  return listing;
}

/** Lists the paths under `base` that match the segments of a glob. */
async function matches(base: string, [segment, ...rest]: readonly string[]): Promise<string[]> {
  const orNothing = (cause: NodeJS.ErrnoException): never[] => {
    if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR') return [];
    throw cause;
  };
  if (segment === undefined) return stat(base || '.').then(() => [base], orNothing);
  if (!isGlob(segment)) return matches(join(base, segment), rest);
  const entries = await readdir(base || '.', { withFileTypes: true }).catch(orNothing);
  const pattern = patternOf(segment);
  const found = [segment === '**' ? await matches(base, rest) : []];
  for (const entry of entries.sort((a, b) => compareNaturally(a.name, b.name))) {
    // A name such as `_a.csv` counts only if the glob spells out its start.
    if (!pattern.test(entry.name) || (NO_DATA.test(entry.name) && !NO_DATA.test(segment))) continue;
    if (segment !== '**') found.push(await matches(join(base, entry.name), rest));
    else if (entry.isDirectory()) found.push(await matches(join(base, entry.name), [segment, ...rest]));
  }
  return found.flat();
}

function patternOf(segment: string): RegExp {
  const literal = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  const range = (_: string, low: string, high = low): string => (low <= high ? `${literal(low)}-${literal(high)}` : '');
  const source = segment.replace(/\*+|\[([!^]?)([^\]]+)\]|./gsu, (token, not?: string, set?: string) => {
    if (set) return `[${not ? '^' : ''}${set.replace(/(.)(?:-(.))?/gsu, range)}]`;
    return token.startsWith('*') ? '.*' : token === '?' ? '.' : literal(token);
  });
  // Windows ignores case in names.
  return new RegExp(`^${source}$`, sep === '/' ? 'su' : 'isu');
}

/** `ancestors` holds the real paths of the enclosing folders, to detect a loop of links. */
async function addFolder(
  listing: Listing,
  folder: string,
  partition: ReadonlyMap<string, string>,
  ancestors: readonly string[],
): Promise<void> {
  const real = await realpath(folder);
  if (ancestors.includes(real))
    throw new RFormulaError('BAD_FILE', `Cannot read ${quotePath(folder)}: it links to a folder that holds it.`);
  const names = await readdir(folder);
  if (names.includes('_delta_log')) {
    const message = `${quotePath(folder)} is a Delta table, whose folder also holds deleted rows. Export it as Parquet first.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
  for (const name of names.filter((entry) => !NO_DATA.test(entry)).sort(compareNaturally))
    await addEntry(listing, join(folder, name), partition, [...ancestors, real]);
}

/** Adds a file, or all the files of a folder. */
async function addEntry(
  listing: Listing,
  path: string,
  partition: ReadonlyMap<string, string>,
  ancestors: readonly string[],
): Promise<void> {
  const name = parse(path).base;
  const stats = await stat(path);
  // A folder that a glob names is read as if a shell had passed it, so its own name gives no column.
  const [, column, value] = (stats.isDirectory() && ancestors.length > 0 && /^([^=]+)=(.*)$/s.exec(name)) || [];
  if (column) {
    const deeper = new Map([...partition, [unescapePath(column), unescapePath(value)]]);
    await addFolder(listing, path, deeper, ancestors);
  } else if (UNFINISHED.test(name) && (!stats.isDirectory() || name.endsWith('._COPYING_')))
    listing.unfinished.push(path);
  else if (stats.isDirectory()) await addFolder(listing, path, partition, ancestors);
  else if (stats.size > 0) listing.files.push({ path, stats, partition });
}

function unescapePath(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** Compares names with their digits as numbers, so that `part-2` comes before `part-10`. */
function compareNaturally(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return first < second ? -1 : Number(first > second);
}
