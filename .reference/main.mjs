// Writes docs/reference.md from the declarations in dist/. With `--check`, fails instead if that page is out of date.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { Application, Converter, ReflectionKind, TypeScript, UnknownType } from 'typedoc';
import { inRoot } from '../.scripts/run.mjs';
import { referencePage } from './markdown.mjs';

const PAGE = inRoot('docs/reference.md');
/** For each file of declarations that tsconfig.json lists, the name that users import. */
const ENTRIES = { index: 'rformula', io: 'rformula/io', parallel: 'rformula/parallel' };

const typedoc = await Application.bootstrap({
  // Entry points are globs, in which a backslash is not a separator.
  entryPoints: Object.keys(ENTRIES).map((name) => inRoot(`dist/${name}.d.ts`).replaceAll('\\', '/')),
  tsconfig: inRoot('.reference/tsconfig.json'),
  readme: 'none',
  disableSources: true,
  excludeExternals: true,
  excludeProtected: true,
  sort: ['source-order'],
  logLevel: 'Warn',
});
// `typeof NAMES[number]` would name a list that users cannot see, so such a type is shown as the union that it gives.
typedoc.converter.on(Converter.EVENT_RESOLVE_BEGIN, (context) => {
  const checker = context.programs[0].getTypeChecker();
  const { InTypeAlias, NoTruncation } = TypeScript.TypeFormatFlags;
  for (const item of context.project.getReflectionsByKind(ReflectionKind.TypeAlias)) {
    if (item.type?.type !== 'indexedAccess' || item.type.objectType.type !== 'query') continue;
    const union = checker.getDeclaredTypeOfSymbol(context.getSymbolFromReflection(item));
    item.type = new UnknownType(checker.typeToString(union, undefined, InTypeAlias | NoTruncation));
  }
});
const project = await typedoc.convert();
if (!project) process.exit(1);
const input = referencePage(
  Object.entries(ENTRIES).map(([file, name]) => [name, project.getChildByName(file).children]),
);
// Biome formats the code in Markdown too, and `npm run lint` holds this page to that.
const format = [inRoot('node_modules/@biomejs/biome/bin/biome'), 'format', `--stdin-file-path=${PAGE}`];
const page = execFileSync(process.execPath, format, { input, encoding: 'utf8' });

if (!process.argv.includes('--check')) writeFileSync(PAGE, page);
else if (page !== readFileSync(PAGE, 'utf8')) {
  console.error('docs/reference.md is out of date. Run `npm run reference`, and commit it.');
  process.exit(1);
}
