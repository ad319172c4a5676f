// The plots of a regression. The page loads this module, and Chart.js with it, on first use. Chart.js draws on a canvas,
// so it needs no inline styles, and a name is never parsed as markup.
import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  ScatterController,
  Tooltip,
} from 'chart.js';
import { roundedText, shorten } from '../../columns/text-table.js';
import { formatCount, pluralize } from '../../errors.js';
import type { RegressionResult } from '../worker/regression.js';
import { byId } from './dom.js';

type Point = RegressionResult['residuals'][number];

const MAX_ESTIMATES = 40;
const MAX_NAME_LENGTH = 24;
/** The height of the plot of estimates, in pixels: so much for its axis, and so much for each estimate. */
const [AXIS_HEIGHT, ESTIMATE_HEIGHT] = [70, 18];
/** The line through the residuals has at most this many points, each the mean of at least so many rows. */
const [MAX_BINS, MIN_BIN_ROWS] = [10, 30];

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  ScatterController,
  Tooltip,
);
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: 'en-US' });

const colour = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** Draws both plots, in the page's present colours, and writes their captions. */
export function drawPlots(result: RegressionResult): void {
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.color = colour('quiet');
  drawEstimates(result);
  drawResiduals(result);
}

function draw(id: string, configuration: ChartConfiguration): void {
  Chart.getChart(id)?.destroy();
  new Chart(byId<HTMLCanvasElement>(id), configuration);
}

/** An axis of numbers. If it `marksZero`, it reaches 0, and has a stronger line there. */
function axis(text: string, marksZero: boolean): object {
  const [strong, faint] = [colour('quiet'), colour('line')];
  const color = ({ tick }: { tick?: { value: number } }): string => (marksZero && tick?.value === 0 ? strong : faint);
  return { type: 'linear', title: { display: true, text }, beginAtZero: marksZero, grid: { color } };
}

function drawEstimates({ summary, intervals }: RegressionResult): void {
  const all = summary.coefficients.flatMap(({ name, estimate }, at) =>
    estimate === null ? [] : [{ name, estimate, ends: [intervals[at].lower, intervals[at].upper] as [number, number] }],
  );
  // The intercept is often far from the others, and would squeeze them together.
  const others = all.length > 1 ? all.filter(({ name }) => name !== '(Intercept)') : all;
  const shown = others.slice(0, MAX_ESTIMATES);
  byId('estimates-box').style.height = `${AXIS_HEIGHT + ESTIMATE_HEIGHT * shown.length}px`;
  const paint = { backgroundColor: colour('accent'), borderColor: colour('accent') };
  const label = ({ dataIndex }: { dataIndex: number }): string => {
    const { estimate, ends } = shown[dataIndex];
    return `${roundedText(estimate)} (${ends.map(roundedText).join(' to ')})`;
  };
  draw('estimates', {
    type: 'bar',
    data: {
      labels: shown.map(({ name }) => name),
      datasets: [
        { type: 'line', data: shown.map(({ estimate }) => estimate), showLine: false, pointRadius: 3.5, ...paint },
        { data: shown.map(({ ends }) => ends), barThickness: 2, ...paint },
      ],
    },
    options: {
      indexAxis: 'y',
      interaction: { mode: 'index', axis: 'y', intersect: false },
      scales: {
        x: { ...axis('Estimate', true), grace: '3%' },
        y: {
          grid: { display: false },
          ticks: { autoSkip: false, callback: (_, at) => shorten(shown[at].name, MAX_NAME_LENGTH) },
        },
      },
      plugins: {
        tooltip: { displayColors: false, filter: ({ datasetIndex }) => datasetIndex === 0, callbacks: { label } },
      },
    },
  });
  const which = shown.length < others.length ? `The first ${shown.length} of ${formatCount(others.length)}` : 'The';
  byId('estimates-note').textContent =
    `${which} estimates${others.length < all.length ? ', without the intercept,' : ''} and their 95% intervals. Each is in its own feature's units: scale() makes numbers comparable.`;
}

function drawResiduals({ residuals, summary }: RegressionResult): void {
  const means = binMeans(residuals);
  const line = { borderColor: colour('second'), backgroundColor: colour('second'), borderWidth: 2 };
  draw('residuals', {
    type: 'scatter',
    data: {
      datasets: [
        { data: means, showLine: true, pointRadius: 0, ...line },
        { data: [...residuals], pointRadius: 2.5, borderWidth: 0, backgroundColor: colour('points') },
      ],
    },
    options: { events: [], scales: { x: axis('Fitted value', false), y: axis('Response less fitted value', true) } },
  });
  const rows = `${residuals.length < summary.numRows ? 'a sample of' : 'all'} ${pluralize(residuals.length, 'training row')}`;
  byId('residuals-note').textContent =
    `Residuals against fitted values, for ${rows}.${means.length > 0 ? ' The line is their mean. If it bends away from 0, a term may be missing.' : ''}`;
}

/** Sorts the points by `x` into groups of equal size, and returns each group's mean. Too few points give none. */
function binMeans(points: readonly Point[]): Point[] {
  const bins = Math.min(MAX_BINS, Math.floor(points.length / MIN_BIN_ROWS));
  const sorted = points.toSorted((a, b) => a.x - b.x);
  return Array.from({ length: bins > 1 ? bins : 0 }, (_, bin) => {
    const own = sorted.slice((bin * sorted.length) / bins, ((bin + 1) * sorted.length) / bins);
    const mean = (key: keyof Point): number => own.reduce((sum, point) => sum + point[key], 0) / own.length;
    return { x: mean('x'), y: mean('y') };
  });
}
