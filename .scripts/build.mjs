// Builds dist/: the kernel first, since the TypeScript imports it as base64.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { inRoot, runNode } from './run.mjs';

rmSync(inRoot('dist'), { recursive: true, force: true });
runNode('node_modules/assemblyscript/bin/asc.js', '--config', 'asconfig.json');
const base64 = readFileSync(inRoot('dist/kernel.wasm')).toString('base64');
writeFileSync(
  inRoot('src/kernel/binary.ts'),
  `// Made by \`npm run build\` from assembly/.\nexport const KERNEL_BASE64: string = '${base64}';\n`,
);
runNode('node_modules/typescript/bin/tsc');
chmodSync(inRoot('dist/cli/main.js'), 0o755);
writeFileSync(inRoot('dist/.built'), '');
