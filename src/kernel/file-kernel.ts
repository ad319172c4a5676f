// A small pool of kernels that also have the functions for reading and writing files. Those are in a second, larger
// binary, so that an app which touches no files does not carry them.
import { FILE_KERNEL_HEX } from './file-binary.js';
import type { FileExports } from './file-exports.js';
import { Kernel } from './kernel.js';
import { kernelModule, moduleExporting } from './module.js';

/** A kernel that was started from the larger binary. */
export type FileKernel = Kernel & { readonly exports: FileExports };

/** WASM memory never shrinks, so a kernel that grew past this is left to the garbage collector. */
const MAX_REUSED_BYTES = 64 * 2 ** 20;
const MAX_IDLE_KERNELS = 3;

/** The kernels that were given back. They are held weakly, so a program that is done with files frees the memory. */
const idleKernels: WeakRef<FileKernel>[] = [];
let fullModule: WebAssembly.Module | undefined;

/**
 * Returns the larger binary's module, compiling it if need be. From then on, all new kernels start from it.
 * @internal Left out of the published types, since a project without the DOM's types has no `WebAssembly`.
 */
export function fullKernelModule(): WebAssembly.Module {
  // Listing a module's exports is slow, so the one that was checked last is not checked again.
  if (!fullModule || fullModule !== kernelModule()) fullModule = moduleExporting('splitRows', FILE_KERNEL_HEX);
  return fullModule;
}

/** Returns an empty kernel. Give it back with `returnFileKernel`, so that the next caller need not start one. */
export function borrowFileKernel(): FileKernel {
  fullKernelModule();
  const kernel = idleKernels.pop()?.deref() ?? (new Kernel() as FileKernel);
  kernel.reset();
  return kernel;
}

/** Gives a kernel back for reuse. Its blocks must not be used afterwards. */
export function returnFileKernel(kernel: FileKernel): void {
  if (kernel.bytes <= MAX_REUSED_BYTES && idleKernels.length < MAX_IDLE_KERNELS) idleKernels.push(new WeakRef(kernel));
}
