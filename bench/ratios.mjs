// The performance targets, as ratios between cases. Times differ between machines, so only ratios within one run count.
import { FORMULAS } from './formulas.mjs';
import { ROUTES, THREAD_ROUTES } from './routes.mjs';
import { WORKLOADS } from './workloads.mjs';

export const PEERS = ['formulaic', 'tabmat', 'scikit-learn', 'R', 'Spark'];

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The ratios whose cases are among the results. A peer is given its best time, and rformula its median. */
export function ratiosOf(results) {
  const time = (name) => (results[name] ? median(results[name].seconds) : Number.NaN);
  const best = (name) => (results[name] ? Math.min(...results[name].seconds) : Number.NaN);
  const peak = (name) => results[name]?.peakBytes ?? Number.NaN;
  const atLeast = (name, value, target) => ({ name, value, target: `≥ ${target}`, met: value >= target });
  const atMost = (name, value, target) => ({ name, value, target: `≤ ${target}`, met: value <= target });
  const ratios = Object.keys(WORKLOADS).flatMap((name) => {
    const [fastest] = PEERS.filter((peer) => results[`${name}/${peer}`]).sort(
      (a, b) => best(`${name}/${a}`) - best(`${name}/${b}`),
    );
    const reused = time(`${name}/reused utf8`);
    return [
      atLeast(`${name}: ${fastest}, the fastest peer / reused`, best(`${name}/${fastest}`) / reused, 5),
      atLeast(`${name}: Spark / streamed`, best(`${name}/Spark`) / time(`${name}/streamed utf8`), 40),
      atLeast(`${name}: Spark / Spark with rformula`, best(`${name}/Spark`) / best(`${name}/Spark with rformula`), 1.2),
      atLeast(`${name}: JavaScript by hand / reused`, best(`${name}/by hand`) / reused, 3),
      atMost(
        `${name}: fresh / (reused + fresh fill)`,
        time(`${name}/fresh utf8`) / (reused + time(`${name}/fresh fill`)),
        1.2,
      ),
    ];
  });
  ratios.push(
    atMost('pairs: encode only / warm fill with ones', time('pairs/encode only') / time('pairs/warm fill'), 4),
    atMost('pairs: encode only / warm fill with zeros', time('pairs/encode only') / time('pairs/warm fill, zeros'), 4),
    atMost(
      'pairs, streamed: Chromium / Node',
      time('pairs/streamed utf8, in Chromium') / time('pairs/streamed utf8'),
      1.5,
    ),
    // The first formula only copies a column, so it has no target.
    ...Object.keys(FORMULAS)
      .slice(1)
      .map((formula) => {
        const peers = ['formulaic', 'R'].map((peer) => best(`r: ${formula}/${peer}`)).filter(Number.isFinite);
        return atLeast(
          `\`${formula}\`: the faster peer / reused`,
          Math.min(...peers) / time(`r: ${formula}/reused`),
          3,
        );
      }),
    ...Object.entries({ lm: 2, glm: 1.5 }).flatMap(([method, target]) => [
      ...['pairs', 'flights'].map((name) =>
        atLeast(
          `${method} ${name}: glum / rformula`,
          best(`${method} ${name}/glum`) / time(`${method} ${name}/rformula`),
          target,
        ),
      ),
      atMost(
        `${method}: time for 10x the rows`,
        time(`${method} streamed/3x rows`) / time(`${method} streamed/0.3x rows`),
        11,
      ),
      atMost(
        `${method}: memory for 10x the rows`,
        peak(`${method} streamed/3x rows`) / peak(`${method} streamed/0.3x rows`),
        1.2,
      ),
    ]),
    atMost('the command glm on the flights: peak MB', peak('glm command/flights by the hour') / 1e6, 500),
    atLeast('fm: Spark / encoded rows', best('fm/Spark') / time('fm/encoded rows'), 25),
    atLeast(
      'fm: 1 worker / 2 workers',
      time('fm/from the formula, 1 worker') / time('fm/from the formula, 2 workers'),
      1.5,
    ),
    atLeast('forest: Spark / batches', best('forest/Spark') / time('forest/batches'), 3),
    atMost(
      'forest: predictRow / a batch',
      time('forest/10,000 rows, predictRow') / time('forest/10,000 rows, one batch'),
      5,
    ),
    atLeast('clicks: polars by hand / fresh', best('clicks/polars by hand') / time('clicks/fresh utf8'), 2),
    // These are whole processes that run alternately, so both sides are given their best time.
    ...ROUTES.flatMap(({ name, copies }) => {
      const [ours, theirs] = [`${name}/rformula`, `${name}/by hand`];
      const label = name.replace('route/', '');
      const small = ours.replace(` x${copies}`, '');
      return [
        atLeast(`${label}: by hand / rformula`, best(theirs) / best(ours), 1.5),
        atMost(`${label}: peak MB`, peak(ours) / 1e6, 500),
        atMost(
          `${label}: our output's size / the script's`,
          results[ours]?.outputBytes / results[theirs]?.outputBytes,
          1.3,
        ),
        ...(copies > 1
          ? [
              atMost(`${label}: time for 10x the rows`, time(ours) / time(small), 11),
              atMost(`${label}: memory for 10x the rows`, peak(ours) / peak(small), 1.2),
            ]
          : []),
      ];
    }),
    ...THREAD_ROUTES.flatMap(({ name }) => {
      const [one, label] = [best(`${name}/1 thread`), name.replace('route/', '')];
      return [
        atLeast(`${label}: 1 thread / 2 threads`, one / best(`${name}/2 threads`), 1.6),
        atLeast(
          `${label}: the same for two runs that share nothing`,
          (2 * one) / best(`${name}/1 thread, twice at once`),
          1.6,
        ),
      ];
    }),
    atMost('1 GB of csv to a file on 2 threads: peak MB', peak('file/1 GB of csv, 2 threads') / 1e6, 500),
    atMost(
      'flights: date functions / ready-made columns',
      time('dates/with functions') / time('dates/ready-made columns'),
      1.3,
    ),
    atMost('encodeRow / by hand', time('row/encodeRow') / time('row/by hand'), 5),
    atMost('encodeRow: with functions / without', time('row/with functions') / time('row/the same columns without'), 3),
    atMost('--version / Node alone', time('start/--version') / time('start/node alone'), 1.5),
    atMost('a CSV of three rows / Node alone', time('start/a CSV of three rows') / time('start/node alone'), 2),
    atMost(
      'import, load and one row / importing apache-arrow',
      time('start/import, load, one row') / time('start/import apache-arrow'),
      1.1,
    ),
    atMost('all distinct / 1,000 levels', time('cliff/all distinct') / time('cliff/1,000 levels'), 40),
    ...Object.keys(results)
      .filter((name) => name.endsWith(', pool'))
      .map((name) =>
        atLeast(
          `${name.slice('pool/'.length)}: one thread / pool`,
          time(name.replace(/pool$/, 'one thread')) / time(name),
          1,
        ),
      ),
    ...['pairs', 'clicks'].flatMap((name) => [
      atMost(`${name}: time for 10x the rows`, time(`scale/${name} 10x rows`) / time(`scale/${name} 1x rows`), 11),
      atMost(`${name}: memory for 10x the rows`, peak(`scale/${name} 10x rows`) / peak(`scale/${name} 1x rows`), 1.2),
    ]),
  );
  return ratios.filter(({ value }) => Number.isFinite(value));
}
