#!/usr/bin/env node
// The command's entry. All the rest is one bundle, loaded only when it is needed.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

if (process.argv.length === 3 && ['--version', '-V'].includes(process.argv[2])) console.log(version);
else {
  const program: typeof import('./program.js') = createRequire(import.meta.url)('../bundles/program.cjs');
  await program.runCommand(version);
}
