// Formats the results as Markdown tables and as an SVG chart.
import { median, PEERS, ratiosOf } from './ratios.mjs';
import { WORKLOADS } from './workloads.mjs';

function milliseconds(seconds) {
  const ms = seconds * 1000;
  return ms >= 100 ? Math.round(ms).toLocaleString('en-US') : ms.toPrecision(3);
}

export const CASE_HEADER = '| Case | Median, ms | Least to most, ms | Peak memory, MB |\n|---|--:|--:|--:|';

/** One case's row in the table that `CASE_HEADER` starts. */
export function caseLine(name, { seconds, peakBytes }) {
  const spread = `${milliseconds(Math.min(...seconds))} to ${milliseconds(Math.max(...seconds))}`;
  return `| ${name.replaceAll('*', '\\*')} | ${milliseconds(median(seconds))} | ${spread} | ${peakBytes ? Math.round(peakBytes / 1e6).toLocaleString('en-US') : ''} |`;
}

/** A table of each measured ratio beside its target. */
export function ratioTable(results) {
  const lines = ratiosOf(results).map(
    ({ name, value, target, met }) =>
      `| ${name} | ${value.toFixed(value < 10 ? 2 : 1)} | ${target} | ${met ? 'yes' : '**no**'} |`,
  );
  return ['| Ratio | Measured | Target | Met |', '|---|--:|--:|---|', ...lines].join('\n');
}

/** The chart's label for each of rformula's cases. */
const OURS = {
  'streamed utf8': 'rformula, streamed',
  'reused utf8': 'rformula, reused',
  'fresh utf8': 'rformula, fresh',
};
const PANEL = { width: 440, height: 235, labels: 130, bar: 225, line: 20 };
const [INK, BLUE, GREY] = ['#1f2328', '#0969da', '#8c959f'];

/** An SVG chart with a panel of bars for each workload. Spark's bar is cut off if it would dwarf all the others. */
export function chart(results) {
  const panels = Object.keys(WORKLOADS).map((name, index) => {
    const bars = [...Object.keys(OURS), 'by hand', 'polars by hand', ...PEERS]
      .filter((way) => results[`${name}/${way}`])
      .map((way) => ({ way, seconds: median(results[`${name}/${way}`].seconds) }))
      .sort((a, b) => a.seconds - b.seconds);
    const longest = 1.1 * Math.max(...bars.filter(({ way }) => way !== 'Spark').map(({ seconds }) => seconds));
    const rows = bars.map(({ way, seconds }, row) => {
      const y = 32 + row * PANEL.line;
      const width = Math.max(1, Math.round(PANEL.bar * Math.min(1, seconds / longest)));
      const cut =
        seconds > longest
          ? `<path d="M${PANEL.labels + width - 18} ${y + 15}l6 -16" stroke="#fff" stroke-width="4"/>`
          : '';
      return (
        `<text x="${PANEL.labels - 8}" y="${y + 11}" text-anchor="end">${OURS[way] ?? way.replace(/^by hand/, 'JavaScript by hand')}</text>` +
        `<rect x="${PANEL.labels}" y="${y}" width="${width}" height="14" fill="${way in OURS ? BLUE : GREY}"/>${cut}` +
        `<text x="${PANEL.labels + width + 6}" y="${y + 11}">${milliseconds(seconds)} ms</text>`
      );
    });
    const title = `<text x="${PANEL.labels}" y="22" font-size="14" font-weight="bold">${name}</text>`;
    return `<g transform="translate(${(index % 2) * PANEL.width} ${(index >> 1) * PANEL.height})">${title}${rows.join('')}</g>`;
  });
  const size = `viewBox="0 0 ${2 * PANEL.width} ${2 * PANEL.height}" width="${2 * PANEL.width}"`;
  const background = '<title>Median time to fit and encode</title><rect width="100%" height="100%" fill="#fff"/>';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="${INK}">${background}\n${panels.join('\n')}\n</svg>\n`;
}
