// Finds the package's own files in Node. An app's bundle may run where they are not.
import { existsSync } from 'node:fs';

/** The script of every worker, from the package's root. */
export const WORKER_SCRIPT = 'dist/bundles/worker-main.cjs';

/**
 * Returns the URL of a file in the installed package, given its path from the package's root. This module lies one
 * folder below that root, and the build preserves its URL in each bundle that includes it.
 */
export function packageFile(path: string): URL {
  return new URL(`../${path}`, import.meta.url);
}

/** Whether this code runs from the installed package, and not from an app's bundle. */
export function runsFromPackage(): boolean {
  try {
    return existsSync(packageFile(WORKER_SCRIPT));
  } catch {
    // A CommonJS bundle has no `import.meta.url`.
    return false;
  }
}
