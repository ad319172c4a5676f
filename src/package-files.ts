/** This module lies one folder below the package's root. The build keeps its address in each bundle that holds it. */
const HERE = import.meta.url;

/** A file of the installed package, by its path from the package's root. */
export function packageFile(path: string): URL {
  return new URL(`../${path}`, HERE);
}
