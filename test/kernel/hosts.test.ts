// Tests the library on hosts that forbid generating code or compiling WASM from bytes.
import { expect, test } from 'vitest';
import { init } from '../../src/index.js';
import { thrownError } from '../support/matrices.js';
import { runScript } from '../support/scratch.js';

test('no path generates code', () => {
  const script = `
    import { fromJSON, RFormula, show } from 'rformula';
    const data = [{ y: 'a', s: 'a', x: 1, tags: ['t'] }, { y: 'b', s: 'b', x: 2 }, { y: 'b', s: null, x: 3 }];
    const model = fromJSON(JSON.stringify(new RFormula({ formula: 'y ~ s * x', handleInvalid: 'skip' }).fit(data)));
    show(model.transform(data, { vectors: 'sparse' }));
    console.log(model.encodeRow(data[1]).join());`;
  expect(runScript(script, '--disallow-code-generation-from-strings')).toMatch(/\n0,2,0,2$/);
});

test('init serves a host that cannot compile bytes', () => {
  const script = `
    import { readFileSync } from 'node:fs';
    import { init, RFormula } from 'rformula';
    const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve('rformula/kernel.wasm'))));
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new WebAssembly.CompileError('forbidden'); } });
    const model = new RFormula('~ x').fit({ x: [4] });
    try { model.encode({ x: [4] }); } catch (error) { console.log(error.code); }
    init(module);
    console.log(model.encode({ x: [4] }).values[0]);`;
  expect(runScript(script)).toBe('UNSUPPORTED\n4');
  expect(thrownError(() => init(new Uint8Array())).code).toBe('INVALID_PARAM');
});
