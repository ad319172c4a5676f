#!/usr/bin/env node
// The command's entry. The build makes it CommonJS, which spares Node starting its loader of ES modules.
import { join } from 'node:path';
import { runBundle } from '../bundle-loader.js';

const { version } = require(join(__dirname, '../../package.json'));

if (process.argv.length === 3 && ['--version', '-V'].includes(process.argv[2])) console.log(version);
else {
  const path = join(__dirname, '../bundles/program.cjs');
  runBundle<typeof import('./program.js')>(path, require).exports.runCommand(version);
}
