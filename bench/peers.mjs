// The cases that time the peers: the programs that people would use instead of rformula. Each runs in its own process,
// on the same data.
import { spawn, spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { forestCheck, forestFolder } from './cases/forest.mjs';
import { checkOutput } from './check.mjs';
import { checkTraining, FM_PARAMS, fmRows } from './check-fm.mjs';
import { checkOptimum, LOGISTIC_PARAMS } from './check-logistic.mjs';
import { clicksFile, FILE_FORMATS } from './data-files.mjs';
import { checkFormula, FORMULAS } from './formulas.mjs';
import { inPeers, installPython, PEER_ENV, PYTHON } from './python.mjs';
import { checkDeviance, METHODS, REGRESSIONS, tableIn } from './regressions.mjs';
import { routeCases } from './routes.mjs';
import { cached, dataFile, decodeLevels, FORMULA_COLUMNS, WORKLOADS } from './workloads.mjs';

/** R makes the dense matrix, which for all the flights would take 6 GB, and minutes for each iteration. */
const R_PERCENTS = { pairs: 20, flights: 1 };
/** A share of few rows would leave fewer than there are features. */
const MIN_REGRESSION_ROWS = 1000;

const isInstalled = (command, flag) => spawnSync(command, [flag]).status === 0;

/**
 * Starts a peer, which prints a description of its output and waits. If that passes `check`, the peer is told to go on,
 * and prints its times, which are returned.
 */
async function checkAndTime(command, args, check) {
  const child = spawn(command, args, { env: PEER_ENV });
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const read = async () => {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${command} stopped:\n${log.slice(-2000)}`);
    return JSON.parse(value);
  };
  try {
    check(await read());
    child.stdin.write('go\n');
    return await read();
  } finally {
    child.stdin.end();
    while (!(await lines.next()).done);
  }
}

const workloadTask = (name) => ({ name, ...WORKLOADS[name], check: (rows, output) => checkOutput(name, rows, output) });
const formulaTask = (formula) => ({
  name: 'formulas',
  ...FORMULA_COLUMNS,
  formula: `y ~ ${formula}`,
  check: (rows, output) => checkFormula(formula, rows, output),
});

function python(peer, task) {
  return (rows) => {
    const job = { peer, file: dataFile(task.name, rows), ...task };
    return checkAndTime(PYTHON, [inPeers('peer.py'), JSON.stringify(job)], (output) => task.check(rows, output));
  };
}

const fileToFile = (format) => (rows) => {
  const job = { peer: 'pandas', file: clicksFile(format, rows), ...WORKLOADS.clicks };
  return checkAndTime(PYTHON, [inPeers('peer.py'), JSON.stringify(job)], (output) =>
    checkOutput('clicks', rows, output),
  );
};

function sparkTraining(rows) {
  const job = { peer: 'Spark FM', file: dataFile('clicks', fmRows(rows)), ...WORKLOADS.clicks, params: FM_PARAMS };
  return checkAndTime(PYTHON, [inPeers('peer.py'), JSON.stringify(job)], (output) => checkTraining(rows, output));
}

async function sparkForest(rows) {
  const job = { peer: 'Spark forest', file: dataFile('pairs', rows), model: forestFolder() };
  return checkAndTime(PYTHON, [inPeers('peer.py'), JSON.stringify(job)], await forestCheck(rows));
}

const logisticFit = (peer) =>
  python(`${peer} logistic`, { name: 'clicks', ...WORKLOADS.clicks, params: LOGISTIC_PARAMS, check: checkOptimum });

/** The arguments of peer.R. Base R reads no Arrow, so the columns of an Arrow file are passed in a raw binary one. */
function argumentsForR({ formula, numbers, strings }, arrowFile) {
  const [doubles, texts] = [['y', ...numbers], Object.keys(strings)];
  const table = tableIn(arrowFile);
  const file = cached(basename(arrowFile).replace('.arrow', '.bin'), () => {
    const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);
    return Buffer.concat([
      ...doubles.map((column) => bytesOf(table.getChild(column).toArray())),
      ...texts.map((column) => Buffer.from(`${decodeLevels(table.getChild(column)).join('\0')}\0`)),
    ]);
  });
  return [inPeers('peer.R'), formula, file, table.numRows, doubles.join(), texts.join()];
}

/** A case for R's `model.matrix`. */
const modelMatrix = (task) => (rows) =>
  checkAndTime('Rscript', argumentsForR(task, dataFile(task.name, rows)), (output) => task.check(rows, output));

/** A case for a regression in glum or R, on a share of the rows. */
const regression =
  (peer, method, task, share = 1) =>
  async (rows) => {
    const { formula } = task;
    const file = await task.file(Math.max(Math.ceil(share * rows), Math.min(rows, MIN_REGRESSION_ROWS)));
    const check = (output) => checkDeviance(method, formula, file, output);
    if (peer === 'R') return checkAndTime('Rscript', [...argumentsForR(task, file), method], check);
    return checkAndTime(PYTHON, [inPeers('peer.py'), JSON.stringify({ peer, method, formula, file })], check);
  };

/** Installs what is missing, and returns each peer's case: a function from a row count to its measurement. */
export function peerCases() {
  installPython();
  const [hasR, hasJava] = [isInstalled('Rscript', '--version'), isInstalled('java', '-version')];
  if (!hasR) console.error('R is not installed, so model.matrix, lm and glm are left out.');
  if (!hasJava) console.error('Java is not installed, so Spark is left out.');
  const cases = {};
  for (const [name, { layout }] of Object.entries(WORKLOADS)) {
    const peers = [
      'formulaic',
      'tabmat',
      ...(name === 'clicks' ? ['scikit-learn'] : []),
      ...(['pairs', 'clicks'].includes(name) ? ['polars by hand'] : []),
      ...(hasJava ? ['Spark', 'Spark with rformula'] : []),
    ];
    for (const peer of peers) cases[`${name}/${peer}`] = python(peer, workloadTask(name));
    if (hasR && layout === 'dense') cases[`${name}/R`] = modelMatrix(workloadTask(name));
  }
  for (const formula of Object.keys(FORMULAS)) {
    cases[`r: ${formula}/formulaic`] = python('formulaic', formulaTask(formula));
    if (hasR) cases[`r: ${formula}/R`] = modelMatrix(formulaTask(formula));
  }
  for (const format of FILE_FORMATS) cases[`file/${format}, pandas with formulaic`] = fileToFile(format);
  for (const method of Object.keys(METHODS)) {
    for (const [name, task] of Object.entries(REGRESSIONS)) {
      cases[`${method} ${name}/glum`] = regression('glum', method, task);
      if (hasR)
        cases[`${method} ${name}/R, ${R_PERCENTS[name]}% of the rows`] = regression(
          'R',
          method,
          task,
          R_PERCENTS[name] / 100,
        );
    }
  }
  if (hasJava) cases['fm/Spark'] = sparkTraining;
  cases['logistic/scikit-learn'] = logisticFit('scikit-learn');
  if (hasJava) cases['logistic/Spark'] = logisticFit('Spark');
  if (hasJava) cases['forest/Spark'] = sparkForest;
  return { ...cases, ...routeCases() };
}
