// Builds dist/. The kernel is compiled first, because the TypeScript imports it as a hex string. Hex is used because it
// gzips smaller than base64.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { inRoot, runNode } from './run.mjs';

rmSync(inRoot('dist'), { recursive: true, force: true });
// `npm run build -- --profile` keeps the names of the kernel's functions, for profilers. They add about 3 kB.
const debugFlags = process.argv.includes('--profile') ? ['--debug'] : [];
for (const [entry, wasm, source, constant] of [
  ['index', 'core', 'binary', 'KERNEL_HEX'],
  ['full', 'kernel', 'file-binary', 'FILE_KERNEL_HEX'],
]) {
  const outFile = `dist/${wasm}.wasm`;
  runNode('node_modules/assemblyscript/bin/asc.js', `assembly/${entry}.ts`, '--outFile', outFile, ...debugFlags);
  const hex = readFileSync(inRoot(outFile)).toString('hex');
  const text = `// Made by \`npm run build\` from assembly/${entry}.ts.\nexport const ${constant}: string = '${hex}';\n`;
  writeFileSync(inRoot(`src/kernel/${source}.ts`), text);
}
// Only kernel.wasm is shipped as a file, for hosts that pass a module to `init`. It includes all of the core.
rmSync(inRoot('dist/core.wasm'));
runNode('node_modules/typescript/bin/tsc');
runNode('.scripts/bundle.mjs');
runNode('.scripts/bundle-node.mjs', ...process.argv.slice(2));
runNode('.scripts/pack-files.mjs');
runNode('.scripts/save-bytecode.mjs');
chmodSync(inRoot('dist/cli/main.js'), 0o755);
writeFileSync(inRoot('dist/.built'), '');
