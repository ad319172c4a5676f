// Compiles the kernel's WebAssembly on first use, and starts instances of it.
import { allocate, RFormulaError } from '../errors.js';
import { KERNEL_HEX } from './binary.js';
import type { KernelExports } from './exports.js';

let compiled: WebAssembly.Module | undefined;

/**
 * Supplies the kernel as a compiled `WebAssembly.Module`, for hosts that forbid compiling WebAssembly from bytes. Call
 * it before anything else. On all other hosts it is not needed, since the kernel starts by itself on first use.
 *
 * @param module The module compiled from `rformula/kernel.wasm`.
 * @throws An `RFormulaError` with the code `INVALID_PARAM` if given anything else.
 * @example
 * // On a host that imports .wasm files as compiled modules:
 * import { init } from 'rformula';
 * import kernel from 'rformula/kernel.wasm';
 *
 * init(kernel);
 */
export function init(module: object): void {
  if (!hasExport(module, 'usePlan')) {
    throw new RFormulaError('INVALID_PARAM', 'init takes the WebAssembly.Module compiled from "rformula/kernel.wasm".');
  }
  compiled = module;
}

/**
 * Returns the module in use, and compiles the core binary if there is none yet.
 * @internal Left out of the published types, since a project without the DOM's types has no `WebAssembly`.
 */
export function kernelModule(): WebAssembly.Module {
  compiled ??= compile(KERNEL_HEX);
  return compiled;
}

/**
 * Returns the module in use if it exports the function `name`. Otherwise it compiles `hex`, which replaces it.
 * @internal
 */
export function moduleExporting(name: string, hex: string): WebAssembly.Module {
  if (!compiled || !hasExport(compiled, name)) compiled = compile(hex);
  return compiled;
}

function hasExport(module: object, name: string): boolean {
  return module instanceof WebAssembly.Module && WebAssembly.Module.exports(module).some((own) => own.name === name);
}

/** Starts a new instance of the module, with a memory of its own. */
export function startInstance(): KernelExports {
  const module = kernelModule();
  return allocate('the kernel', () => new WebAssembly.Instance(module).exports as unknown as KernelExports);
}

/** Decodes hex. It prefers Node's decoder, since a loop takes milliseconds in a process that has just started. */
function bytesOfHex(hex: string): Uint8Array<ArrayBuffer> {
  const byteAt = (_: number, at: number): number => Number.parseInt(hex.slice(2 * at, 2 * at + 2), 16);
  return globalThis.Buffer?.from(hex, 'hex') ?? new Uint8Array(hex.length / 2).map(byteAt);
}

function compile(hex: string): WebAssembly.Module {
  const bytes = bytesOfHex(hex);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    const message =
      typeof WebAssembly === 'object' && WebAssembly.validate(bytes)
        ? 'This host does not allow compiling WebAssembly from bytes. Allow \'wasm-unsafe-eval\', or pass the compiled "rformula/kernel.wasm" to init().'
        : 'rformula needs WebAssembly with SIMD, which this host lacks. Use Node 20, Chrome 110, Firefox 115, Safari 16.4 or later.';
    throw new RFormulaError('UNSUPPORTED', message, { cause });
  }
}
