// Runs one of the self-contained bundles with the bytecode that the build has saved for it. Parsing and compiling a
// bundle anew takes longer than starting Node does. Bytecode fits only the version of the engine that made it.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** The path of a bundle's saved bytecode for the running version of V8. */
export const bytecodePath = (bundle: string): string => `${bundle}.${process.versions.v8}.bytecode`;

/**
 * Runs a CommonJS bundle. Returns its exports, and the script from which the build saves the bytecode.
 * @param require is the `require` of a module in this package, which the bundle uses for its own imports.
 */
export function runBundle<Exports>(path: string, require: NodeJS.Require): { exports: Exports; script: Script } {
  let cachedData: Buffer | undefined;
  try {
    cachedData = readFileSync(bytecodePath(path));
  } catch {
    // The bytecode is optional. Without it the bundle is compiled from source.
  }
  // The bundles are ASCII, and Latin-1 is the quickest to decode.
  const source = `(function (exports, require, module, __filename) {${readFileSync(path, 'latin1')}\n})`;
  const script = new Script(source, { filename: path, cachedData });
  const module = { exports: {} as Exports, require };
  script.runInThisContext()(module.exports, require, module, path);
  return { exports: module.exports, script };
}
