// Exceeds each limit slightly, and expects a LIMIT error before much memory is used. Each case runs in its own process,
// whose heap is capped and whose peak memory is measured.
import { expect, test } from 'vitest';
import { runScript } from '../support/scratch.js';

const SET_UP = `
  import { makeData, makeVector, Table, Utf8 } from 'apache-arrow';
  import { RFormula } from 'rformula';
  import { readTable } from 'rformula/io';
  const names = (count) => Array.from({ length: count }, (_, at) => 'x' + at);
  const numbers = (count, rows) => {
    const cells = new Uint8Array(rows);
    return Object.fromEntries(names(count).map((name) => [name, cells]));
  };
  const wide = (size, rows = 1) => new Array(rows).fill({ type: 0, size, indices: [], values: [] });
  const encode = (formula, data, options) => new RFormula(formula).fit(data).encode(data, options);
  const distinct = (count) => {
    const data = new Uint8Array(4 * count).map((_, at) => 48 + ((at >> 2 >> (6 * (at & 3))) & 63));
    const valueOffsets = new Int32Array(count + 1).map((_, row) => 4 * row);
    return new Table({ s: makeVector(makeData({ type: new Utf8(), data, valueOffsets })) });
  };
  const withLong = (start, end) => Buffer.concat([Buffer.from(start), Buffer.alloc(2 ** 26 + 1, 'a'), Buffer.from(end)]);`;

test.each([
  ['1 MB of formula', `new RFormula('~ x'.padEnd(2 ** 20 + 1))`, 300],
  ['200 levels of nesting', `new RFormula('~' + '('.repeat(201) + 'x' + ')'.repeat(201))`, 300],
  ['200 levels of calls', `new RFormula('~' + 'abs('.repeat(201) + 'x' + ')'.repeat(201))`, 300],
  ['100,000 terms', `encode('~ .', numbers(100_001, 1))`, 600],
  ['100,000 terms in dialect r', `encode({ formula: '~ .^2', dialect: 'r' }, numbers(447, 1))`, 600],
  ['2^31 - 1 features', `encode('~ v + x', { v: wide(2 ** 31 - 1), x: [1] }, { layout: 'csr' })`, 300],
  [
    '2^31 - 1 stored values',
    `new RFormula('~ (' + names(256).join('+') + '):s').fit(Object.fromEntries([...names(256), 's'].map((name) => [name, ['a']])))
      .encode({ ...numbers(256, 2 ** 23), s: new Uint8Array(2 ** 23) }, { layout: 'csr' })`,
    300,
  ],
  ['4 GiB of dense result', `encode('~ v', { v: wide(2 ** 28 + 1, 2) })`, 300],
  ['10 million names', `new RFormula('~ v').fit({ v: wide(1e7 + 1) }).featureNames`, 300],
  ['10 million levels', `encode('~ s', distinct(1e7 + 1), { layout: 'csr' })`, 2000],
  ['64 MB of CSV field', `await readTable(withLong('s,x\\n"', '",1\\n'))`, 900],
  ['64 MB of JSON line', `await readTable(withLong('{"s":"b"}\\n{"s":"', '"}\\n'))`, 900],
])('past %s', (_, code, maxMegabytes) => {
  const script = `import { peakBytes } from '${new URL('../../bench/peak-memory.mjs', import.meta.url)}';
    ${SET_UP}
    try { ${code}; } catch (error) { console.log(error.code ?? error.stack, peakBytes() / 1e6); }`;
  const printed = runScript(script, '--max-old-space-size=384');
  expect(printed).toMatch(/^LIMIT /);
  expect(Number(printed.split(' ')[1])).toBeLessThan(maxMegabytes);
});
