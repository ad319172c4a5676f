// Assembles the commands into one program, and turns their failures into messages and exit statuses.
import { Command, CommanderError } from 'commander';
import { RFormulaError } from '../errors.js';
import { fileError } from '../io/file-error.js';
import { useFlagWording } from '../streaming/flag-wording.js';
import { addConvert } from './commands/convert.js';
import { addEncode } from './commands/encode.js';
import { addEvaluate } from './commands/evaluate.js';
import { addExplain } from './commands/explain.js';
import { addFit } from './commands/fit.js';
import { addPlayground } from './commands/playground.js';
import { addPredict } from './commands/predict.js';
import { addGlm, addLm } from './commands/regress.js';
import { addSummary } from './commands/summary.js';
import { addTrain } from './commands/train.js';
import { addTransform } from './commands/transform.js';
import { addExamples, UsageError } from './flags.js';
import { clearProgress, printError } from './terminal.js';

/** The exit status for an RFormulaError, such as bad data or a file that cannot be written. */
const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;
const USAGE_HINT = 'Add --help for usage.';

/** Refuses a formula that comes after the files, or that the shell split, which would both be reported as missing files. */
function checkFormulaPlace({ registeredArguments, args: [first, ...others] }: Command): void {
  if (registeredArguments[0]?.name() !== 'formula' || first.includes('~')) return;
  // A shell turns a "~" that stands alone into the home folder.
  if (others.some((other) => other.includes('~') || other === process.env.HOME))
    throw new UsageError("the formula comes first, and in quotes, as in 'y ~ a + b' data.csv");
}

function makeProgram(version: string): Command {
  const program = new Command('rformula')
    .description(
      "Turns an R-style formula and a table into a numeric matrix or a regression, with the answers of Spark and R. 'y ~ a + b' means: predict the column y from the columns a and b. Write it in single quotes, or in double ones in Windows' cmd.",
    )
    .version(version)
    .showHelpAfterError(USAGE_HINT)
    .hook('preAction', (_, command) => checkFormulaPlace(command))
    .exitOverride();
  for (const add of [
    addEncode,
    addFit,
    addTransform,
    addExplain,
    addLm,
    addGlm,
    addTrain,
    addPredict,
    addEvaluate,
    addSummary,
    addConvert,
    addPlayground,
  ])
    add(program);
  addExamples(
    program,
    "rformula explain 'price ~ rooms * city' houses.csv",
    "rformula encode 'price ~ rooms * city' houses.csv -o houses.parquet",
    "rformula lm 'price ~ rooms * city' houses.csv --holdout 0.2 -o model.json",
    'rformula encode --help',
  );

  return program;
}

/** Runs the command that the arguments ask for. */
export async function runCommand(version: string, argv = process.argv): Promise<void> {
  useFlagWording();
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    clearProgress();
    // A reader such as `head` closes the pipe when it has seen enough.
    if (error.code === 'EPIPE') process.exit();
    printError(fileError('write', 'standard output', error).message);
    process.exit(EXIT_FAILURE);
  });
  // A closed standard error loses only notes and progress, so the command goes on.
  process.stderr.on('error', () => {});

  try {
    await makeProgram(version).parseAsync(argv);
    clearProgress();
  } catch (error) {
    clearProgress();
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else if (error instanceof UsageError) {
      printError(`error: ${error.message}.\n${USAGE_HINT}`);
      process.exitCode = EXIT_USAGE;
    } else if (error instanceof RFormulaError) {
      printError(error.message);
      // A pipe that is still open would keep the process waiting.
      process.stdin.destroy();
      process.exitCode = EXIT_FAILURE;
    } else {
      throw error;
    }
  }
}
