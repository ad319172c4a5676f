// Runs the examples in the README and in docs/, and compares what they print with what the pages show. Follows their links.
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Marked } from 'marked';
import { gfmHeadingId } from 'marked-gfm-heading-id';
import { expect, test } from 'vitest';
import { checkExample, examplesIn, PAGES } from './support/doc-examples.js';
import { WALKTHROUGHS } from './support/package-surface.mjs';
import { inRoot } from './support/scratch.js';

test.each(PAGES.filter((page) => !WALKTHROUGHS.includes(page)).flatMap(examplesIn))('$name', (example) =>
  checkExample(example),
);

test('every relative link leads to a file of the package, and to a heading that it has', () => {
  const [{ files }] = JSON.parse(execSync('npm pack --dry-run --json --ignore-scripts', { cwd: inRoot('') }));
  const htmlOf = (page) => new Marked(gfmHeadingId()).parse(readFileSync(inRoot(page), 'utf8'));
  const captures = (page, pattern) => [...htmlOf(page).matchAll(pattern)].map(([, capture]) => capture);
  const targets = new Set([
    ...files.map(({ path }) => path),
    ...PAGES.flatMap((page) => captures(page, /<h\d id="(.*?)"/g).map((id) => `${page}#${id}`)),
  ]);
  const links = PAGES.flatMap((page) =>
    captures(page, /<(?:a href|img src)="(?!\w+:)(.*?)"/g).map((link) => ({
      page,
      target: link.startsWith('#') ? page + link : posix.join(posix.dirname(page), link),
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(PAGES.filter((page) => !targets.has(page))).toEqual([]);
  expect(links.filter(({ target }) => !targets.has(target))).toEqual([]);
});
