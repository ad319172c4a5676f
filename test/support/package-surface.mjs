// Reads what a built package offers: its modules and its commands. test/recorders/release.mjs reads a release with
// these functions, and test/released/ reads the current build with them.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

export const manifestOf = (root) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

export const importFrom = (root, path) => import(pathToFileURL(join(root, path)).href);

/** The path of each module that users import, by a name such as `rformula/io in Node`. */
export function modulePaths(root) {
  const { exports, unpkg } = manifestOf(root);
  const paths = { 'the CDN bundle': unpkg, 'rformula-all.js': 'dist/browser/rformula-all.js' };
  for (const [subpath, target] of Object.entries(exports)) {
    if (!target.types) continue;
    paths[`rformula${subpath.slice(1)} in Node`] = target.node ?? target.default;
    paths[`rformula${subpath.slice(1)} in a browser`] = target.default;
  }
  return paths;
}

/** Runs the package's command, and returns its standard output. Throws if it fails. */
export function runCommand(root, args, cwd) {
  const command = join(root, manifestOf(root).bin.rformula);
  return execFileSync(process.execPath, [command, ...args], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

/** The names of the subcommands, from the help text. */
export const commandNames = (root) =>
  [...runCommand(root, ['--help']).matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);

/**
 * Every spelling of every flag in the help text of a command such as `rformula fit`. A flag that takes a value is
 * listed as `--output <>`. One with choices is also listed with each, as `--to csv`.
 */
export function flagsOf(root, command) {
  const subcommand = command.split(' ').slice(1);
  const help = runCommand(root, subcommand.length > 0 ? ['help', ...subcommand] : ['--help']);
  const lines = help.replace(/\n {3,}/g, ' ');
  return [...lines.matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)?)( <)?(.*)/gm)].flatMap(
    ([, names, takesValue, description]) => {
      const choices = JSON.parse(`[${/choices: ("[^"]*"(?:, "[^"]*")*)/.exec(description)?.[1] ?? ''}]`);
      return names
        .split(', ')
        .flatMap((name) => (takesValue ? ['<>', ...choices].map((value) => `${name} ${value}`) : [name]));
    },
  );
}

/** The pages whose examples build on each other. test/package/install.test.ts runs them in an installed project. */
export const WALKTHROUGHS = ['docs/tutorial.md', 'docs/recipes.md'];
