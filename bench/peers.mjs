// The cases that time the peers: the programs that people would use instead of rformula. Each runs in its own process,
// on the same data.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { forestCheck, forestFolder } from './cases/forest.mjs';
import { checkOutput } from './check.mjs';
import { checkTraining, FM_PARAMS, fmRows } from './check-fm.mjs';
import { checkOptimum, LOGISTIC_PARAMS } from './check-logistic.mjs';
import { clicksFile, FILE_FORMATS } from './data-files.mjs';
import { checkFormula, FORMULAS } from './formulas.mjs';
import { inPeers, installPython, PEER_ENV, PYTHON } from './python.mjs';
import { routeCases } from './routes.mjs';
import { cached, dataFile, decodeLevels, FORMULA_COLUMNS, loadData, WORKLOADS } from './workloads.mjs';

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

/** A case for R's `model.matrix`. Base R reads no Arrow, so the columns are passed in a raw binary file. */
function modelMatrix({ name, formula, numbers, strings, check }) {
  return (rows) => {
    const [doubles, texts] = [['y', ...numbers], Object.keys(strings)];
    const file = cached(`${name}-${rows}.bin`, () => {
      const table = loadData(name, rows);
      const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);
      return Buffer.concat([
        ...doubles.map((column) => bytesOf(table.getChild(column).toArray())),
        ...texts.map((column) => Buffer.from(`${decodeLevels(table.getChild(column)).join('\0')}\0`)),
      ]);
    });
    const args = [inPeers('peer.R'), formula, file, rows, doubles.join(), texts.join()];
    return checkAndTime('Rscript', args, (output) => check(rows, output));
  };
}

/** Installs what is missing, and returns each peer's case: a function from a row count to its measurement. */
export function peerCases() {
  installPython();
  const [hasR, hasJava] = [isInstalled('Rscript', '--version'), isInstalled('java', '-version')];
  if (!hasR) console.error('R is not installed, so model.matrix is left out.');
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
  if (hasJava) cases['fm/Spark'] = sparkTraining;
  cases['logistic/scikit-learn'] = logisticFit('scikit-learn');
  if (hasJava) cases['logistic/Spark'] = logisticFit('Spark');
  if (hasJava) cases['forest/Spark'] = sparkForest;
  return { ...cases, ...routeCases() };
}
