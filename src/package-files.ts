/** This module's URL, one folder below the package's root. The build preserves it in each bundle that includes it. */
const HERE = import.meta.url;

/** Returns the URL of a file in the installed package, given its path from the package's root. */
export function packageFile(path: string): URL {
  return new URL(`../${path}`, HERE);
}
