// Runs the examples in the README and in docs/, and compares what they print with what the pages show.
import { readdirSync } from 'node:fs';
import { test } from 'vitest';
import { checkExample, examplesIn } from './support/doc-examples.js';
import { inRoot } from './support/scratch.js';

const PAGES = [
  'README.md',
  ...readdirSync(inRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test.each(PAGES.flatMap(examplesIn))('$name', checkExample);
