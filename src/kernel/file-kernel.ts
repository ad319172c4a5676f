// The kernel with the functions that read and write files. It is a second, larger binary, so that an app which touches no files
// does not carry them.
import { FILE_KERNEL_HEX } from './file-binary.js';
import type { FileExports } from './file-exports.js';
import { Kernel } from './kernel.js';
import { moduleExporting } from './module.js';

export type FileKernel = Kernel & { readonly exports: FileExports };

/** WASM memory never shrinks, so a kernel that grew past this is left to the garbage collector. */
const MAX_REUSED_BYTES = 64 * 2 ** 20;
const MAX_SPARE_KERNELS = 3;

/** Held weakly, so that a program which has finished with files gets the memory back. */
const spares: WeakRef<FileKernel>[] = [];

/** The compiled module. From then on it serves the core too. */
export function fileKernelModule(): WebAssembly.Module {
  return moduleExporting('splitRows', FILE_KERNEL_HEX);
}

/** An empty kernel. Give it back with `returnFileKernel`, which spares the next caller starting one. */
export function borrowFileKernel(): FileKernel {
  fileKernelModule();
  const kernel = spares.pop()?.deref() ?? (new Kernel() as FileKernel);
  kernel.reset();
  return kernel;
}

export function returnFileKernel(kernel: FileKernel): void {
  if (kernel.bytes <= MAX_REUSED_BYTES && spares.length < MAX_SPARE_KERNELS) spares.push(new WeakRef(kernel));
}
