// Starts the ES module build of the Parquet library, which is the one for browsers, edge workers and apps' bundles.
import { checkValue, rule } from '../../encode/option-rules.js';
import { RFormulaError } from '../../errors.js';
import type { ParquetLibrary } from '../host.js';

const WASM_FILE = 'parquet-wasm/esm/parquet_wasm_bg.wasm';
const WASM_SOURCE = rule(
  `"${WASM_FILE}" as a URL, as bytes or as a WebAssembly.Module`,
  (value) =>
    typeof value === 'string' ||
    ArrayBuffer.isView(value) ||
    [URL, ArrayBuffer, WebAssembly.Module].some((type) => value instanceof type),
);

let suppliedWasm: string | object | undefined;
let library: Promise<ParquetLibrary> | undefined;
let hasCrashed = false;

/**
 * Supplies the WASM that reads Parquet, for a host that cannot find it by itself: an edge worker, or a page bundled by
 * esbuild. Call it before reading any Parquet. Node, Vite and webpack do not need it.
 *
 * @param wasm The file `parquet-wasm/esm/parquet_wasm_bg.wasm`, as a URL, as bytes or as a `WebAssembly.Module`.
 * @example
 * import wasm from 'parquet-wasm/esm/parquet_wasm_bg.wasm';
 * import { initParquet } from 'rformula/io';
 *
 * initParquet(wasm);
 */
export function initParquet(wasm: string | object): void {
  checkValue('The argument of initParquet', wasm, WASM_SOURCE);
  suppliedWasm = wasm;
}

/**
 * Returns the library, and starts it on the first call.
 * @param findWasm gives the WASM if the user has not. Without either, the library fetches the file beside its script.
 * @internal Left out of the published types, since the library's own need the DOM's.
 */
export async function esmParquet(findWasm?: () => Promise<object>): Promise<ParquetLibrary> {
  // An ES module cannot be loaded a second time.
  if (hasCrashed)
    throw new RFormulaError(
      'UNSUPPORTED',
      'A damaged file has stopped the Parquet library. Reload the page, or start a new worker or process.',
    );
  library ??= start(findWasm);
  return library;
}

/** Refuses any further use of the library, after a WASM trap has corrupted it. */
export function discardEsmParquet(): void {
  hasCrashed = true;
}

async function start(findWasm?: () => Promise<object>): Promise<ParquetLibrary> {
  try {
    const loaded = await import('parquet-wasm/esm');
    await loaded.default({ module_or_path: (suppliedWasm ?? (await findWasm?.())) as BufferSource });
    return loaded as unknown as ParquetLibrary;
  } catch (cause) {
    library = undefined;
    const advice = `Pass "${WASM_FILE}" to initParquet() of rformula/io, as a URL, as bytes or as a compiled module.`;
    throw new RFormulaError('UNSUPPORTED', `The Parquet library could not be loaded: ${cause}\n${advice}`, { cause });
  }
}
