#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { RFormulaError } from '../errors.js';
import { addEncodeCommand } from './encode.js';

const EXIT_REFUSED = 1;
const EXIT_USAGE = 2;

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

const program = new Command('rformula')
  .description("Turns an R-style formula and a table into a numeric matrix, with the answers of Spark's RFormula.")
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();
addEncodeCommand(program);

// A reader such as `head` closes the pipe when it has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else if (error instanceof RFormulaError) {
    console.error(inFlags(error.message));
    process.exitCode = EXIT_REFUSED;
  } else {
    throw error;
  }
}

/** The library's advice names params, which here are flags. */
function inFlags(message: string): string {
  return message.replace(/^Set handleInvalid to /m, 'Set --handle-invalid to ');
}
