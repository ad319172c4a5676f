// The kernel with the functions that read files. It is a second, larger binary, so that an app which reads no files
// does not carry them.
import type { KernelExports } from './exports.js';
import { FILE_KERNEL_HEX } from './file-binary.js';
import { Kernel } from './kernel.js';
import { moduleExporting } from './module.js';

/** The further functions of assembly/files.ts, which are documented where they are defined. */
type FileExports = KernelExports & {
  splitRows(
    scan: number,
    text: number,
    length: number,
    last: boolean,
    mostRows: number,
    cells: number,
    lines: number,
  ): number;
  blankCells(cells: number, count: number, text: number, length: number): void;
  classifyCells(cells: number, width: number, rows: number, classes: number, counts: number): void;
  classifyCodedCells(
    cells: number,
    width: number,
    rows: number,
    codes: number,
    known: number,
    classes: number,
    counts: number,
  ): void;
  classifyNumberCells(
    cells: number,
    width: number,
    rows: number,
    powers: number,
    values: number,
    classes: number,
    counts: number,
  ): number;
  readNumberCells(
    cells: number,
    width: number,
    rows: number,
    mark: number,
    powers: number,
    values: number,
    outcomes: number,
  ): number;
  readTextCells(
    cells: number,
    width: number,
    rows: number,
    escaper: number,
    bareNulls: boolean,
    offsets: number,
    bytes: number,
    outcomes: number,
  ): number;
};

export type FileKernel = Kernel & { readonly exports: FileExports };

/** WASM memory never shrinks, so a kernel that grew past this is left to the garbage collector. */
const MAX_REUSED_BYTES = 64 * 2 ** 20;

let spare: FileKernel | undefined;

/** The compiled module. From then on it serves the core too. */
export function fileKernelModule(): WebAssembly.Module {
  return moduleExporting('splitRows', FILE_KERNEL_HEX);
}

/** An empty kernel. Give it back with `returnFileKernel`, which spares the next caller starting one. */
export function borrowFileKernel(): FileKernel {
  fileKernelModule();
  const kernel = spare ?? (new Kernel() as FileKernel);
  spare = undefined;
  kernel.reset();
  return kernel;
}

export function returnFileKernel(kernel: FileKernel): void {
  if (kernel.bytes <= MAX_REUSED_BYTES) spare = kernel;
}
