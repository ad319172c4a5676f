// Node's bundles are minified. What they export must keep its name, which programs and stack traces show.
import { expect, test } from 'vitest';

test.each(['rformula', 'rformula/io', 'rformula/parallel'])(
  'the functions and classes of %s keep their names',
  async (entry) => {
    const functions = Object.entries(await import(entry)).filter(([, value]) => typeof value === 'function');
    expect(functions.length).toBeGreaterThan(0);
    expect(functions.map(([, { name }]) => name)).toEqual(functions.map(([key]) => key));
  },
);
