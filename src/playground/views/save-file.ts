// Saves a file that the worker writes. A small one is built in memory and downloaded. One that may be large is streamed
// to a file that the user picks, where the browser can do that.
import { MAX_DOWNLOAD_BYTES } from '../task.js';
import type { OutputFile } from '../worker/output-file.js';
import { download } from './dom.js';

/** The File System Access API, which only some browsers have. */
interface PickedFile extends FileSystemFileHandle {
  remove(): Promise<void>;
}
declare const showSaveFilePicker: ((options: { suggestedName: string }) => Promise<PickedFile>) | undefined;

/** Writes the whole file to the stream and closes it, or without a stream returns the file. */
type Write = (stream: WritableStream<Uint8Array> | undefined) => Promise<OutputFile>;

/** The most bytes that a number takes in any format, which is as text with its separator. */
const MAX_CELL_BYTES = 26;
const SIZE_UNITS = ['kB', 'MB', 'GB', 'TB'];

const mayBeLarge = (cells: number): boolean => cells * MAX_CELL_BYTES > MAX_DOWNLOAD_BYTES;

/** What to tell the user before a file of this many cells is written. It is empty if the file is sure to be small. */
export function limitText(cells: number): string {
  if (!mayBeLarge(cells)) return '';
  return typeof showSaveFilePicker === 'function'
    ? 'The file may be large, so you will be asked where to save it, and it is streamed there.'
    : 'This browser cannot stream to a file, so a download is limited to 1 GiB. Parquet is the smallest format. Chrome, Edge and the command line have no limit.';
}

/**
 * Saves a file of at most this many cells, and returns a line that says so. Call it at once on a click, since only
 * then may the page ask where to save.
 */
export async function saveFile(name: string, cells: number, write: Write): Promise<string> {
  if (!mayBeLarge(cells) || typeof showSaveFilePicker !== 'function') {
    const file = await write(undefined);
    download(name, file.contents as Blob);
    return writtenText(name, file);
  }
  const picked = await showSaveFilePicker({ suggestedName: name }).catch((error) =>
    error.name === 'AbortError' ? undefined : Promise.reject(error),
  );
  return picked ? writtenText(picked.name, await streamTo(picked, write)) : 'Cancelled.';
}

/** The browser writes to a temporary file, and moves it into place on close. So the file is whole, or not there. */
async function streamTo(picked: PickedFile, write: Write): Promise<OutputFile> {
  const failed = new AbortController();
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const piped = picked.createWritable().then((file) => readable.pipeTo(file, { signal: failed.signal }));
  try {
    return (await Promise.all([write(writable), piped]))[0];
  } catch (error) {
    failed.abort();
    await Promise.allSettled([piped, readable.cancel()]);
    // Picking a name has made an empty file.
    if ((await picked.getFile()).size === 0) await picked.remove();
    throw error;
  }
}

function writtenText(name: string, { size, notes }: OutputFile): string {
  const unit = SIZE_UNITS.findLastIndex((_, at) => at === 0 || size >= 1000 ** (at + 1));
  return [`Wrote ${name}: ${Number((size / 1000 ** (unit + 1)).toPrecision(3))} ${SIZE_UNITS[unit]}.`, ...notes].join(
    ' ',
  );
}
