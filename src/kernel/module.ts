import { instantiateSync } from '@assemblyscript/loader';
import { allocate, RFormulaError } from '../errors.js';
import { KERNEL_HEX } from './binary.js';
import type { KernelExports } from './exports.js';

let compiled: WebAssembly.Module | undefined;

/**
 * Hands over the kernel as a `WebAssembly.Module`, for hosts that forbid compiling WebAssembly from bytes. The binary is exported
 * as `rformula/kernel.wasm`. Everywhere else the kernel starts by itself on first use.
 */
export function init(module: object): void {
  if (!hasExport(module, 'usePlan')) {
    throw new RFormulaError('INVALID_PARAM', 'init takes the WebAssembly.Module compiled from "rformula/kernel.wasm".');
  }
  compiled = module;
}

/** @internal The types of a project without the DOM's have no `WebAssembly`. */
export function kernelModule(): WebAssembly.Module {
  compiled ??= compile(KERNEL_HEX);
  return compiled;
}

/** @internal The module in use if it has this function. Otherwise `hex` is compiled, and takes its place. */
export function moduleExporting(name: string, hex: string): WebAssembly.Module {
  if (!compiled || !hasExport(compiled, name)) compiled = compile(hex);
  return compiled;
}

function hasExport(module: object, name: string): boolean {
  return module instanceof WebAssembly.Module && WebAssembly.Module.exports(module).some((own) => own.name === name);
}

export function startInstance(): KernelExports {
  const module = kernelModule();
  return allocate('the kernel', () => instantiateSync(module).instance.exports as unknown as KernelExports);
}

/** A loop over the digits takes milliseconds in a process that has just started, so Node's own decoder comes first. */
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
