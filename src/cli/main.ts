#!/usr/bin/env node
// The entry point of the `rformula` command. The build makes it CommonJS, so that Node need not start its ES module
// loader. It answers `--version` itself, and loads the bundle of program.ts for anything else.
import { join } from 'node:path';
import { runBundle } from '../bundle-loader.js';
import { delayOptimizer } from './optimizer-delay.js';

const { version } = require(join(__dirname, '../../package.json'));

if (process.argv.length === 3 && ['--version', '-V'].includes(process.argv[2])) console.log(version);
else {
  const path = join(__dirname, '../bundles/program.cjs');
  runBundle<typeof import('./program.js')>(path, require).exports.runCommand(version);
  delayOptimizer();
}
