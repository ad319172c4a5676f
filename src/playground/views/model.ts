// The view of a fitted formula: its terms, a picture of its matrix, and the first rows.
import type { SparseMatrix } from '../../columns/matrix.js';
import { roundedText, shorten } from '../../columns/text-table.js';
import { formatCount, pluralize, quote } from '../../errors.js';
import type { Preview } from '../worker/preview.js';
import { byId, clearedCanvas, createElement, showList, showTable } from './dom.js';

type Term = Preview['terms'][number];

/** The colours of the terms, which can be told apart on both light and dark backgrounds. */
const COLOURS = ['#4c78e0', '#e8833a', '#2fa37c', '#d2548f', '#8d6bdc', '#c9a227', '#2aa5c4', '#d9534a'];
const MAX_TERMS = 300;
const MAX_CLASSES = 6;
const SHOWN_ROWS = 6;
const MAX_NAME_LENGTH = 60;
const [PICTURE_WIDTH, PICTURE_HEIGHT] = [1920, 360];
/** With more features, terms are drawn at the square root of their widths, so that narrow ones stay visible. */
const MAX_FEATURES_TO_SCALE = 200;
/** The opacity of the smallest values. The largest value in each column is fully opaque. */
const MIN_OPACITY = 0.25;

/** Shows the terms and the label and, if the first rows could be encoded, their picture and values. */
export function showModel(preview: Preview): void {
  const { numFeatures, response, params, matrix } = preview;
  const start = preview.terms[0]?.start ?? numFeatures;
  const intercept = { name: '(Intercept)', factors: [], start: 0, end: start, droppedLevel: null };
  const terms = start > 0 ? [intercept, ...preview.terms] : preview.terms;
  const classes = response?.labels?.slice(0, MAX_CLASSES).map(quote).join(', ');
  const more = (response?.labels?.length ?? 0) > MAX_CLASSES ? ', …' : '';
  const label = response
    ? `The label is ${quote(response.column)}${classes ? `, indexed as ${classes}${more}` : ''}.`
    : 'There is no label.';
  byId('width').textContent = `${pluralize(numFeatures, 'feature')} from ${pluralize(terms.length, 'term')}. ${label}`;
  showList('fit-notes', preview.notes);
  const lines = terms
    .slice(0, MAX_TERMS)
    .map((term, at) => [
      termLabel(term.name, at),
      formatCount(term.end - term.start),
      shorten(term.droppedLevel ?? '', MAX_NAME_LENGTH),
    ]);
  if (terms.length > MAX_TERMS) lines.push([`and ${pluralize(terms.length - MAX_TERMS, 'more term')}`, '', '']);
  showTable('terms', ['Term', 'Features', 'Dropped level'], lines);
  byId('matrix').hidden = !matrix;
  if (!matrix) return;
  drawPicture(terms, matrix);
  showRows(terms, matrix, preview.names, params.labelCol);
}

/** Makes a label with a swatch in the colour of the term at that index. */
function termLabel(name: string, term: number): Node {
  const swatch = Object.assign(createElement('span'), { className: 'swatch' });
  swatch.style.background = COLOURS[term % COLOURS.length];
  return createElement('span', swatch, shorten(name, MAX_NAME_LENGTH));
}

/** Draws each stored value as a rectangle, with its term's colour and an opacity that follows its magnitude. */
function drawPicture(terms: readonly Term[], { numRows, numCols, indptr, indices, values }: SparseMatrix): void {
  const context = clearedCanvas('picture', PICTURE_WIDTH, PICTURE_HEIGHT);
  const shares = terms.map(({ start, end }) => (end - start) ** (numCols > MAX_FEATURES_TO_SCALE ? 0.5 : 1));
  const unit = PICTURE_WIDTH / shares.reduce((sum, share) => sum + share, 0);
  const largest = new Map<number, number>();
  for (const [cell, value] of values.entries())
    largest.set(indices[cell], Math.max(largest.get(indices[cell]) ?? 0, Math.abs(value) || 0));
  const height = PICTURE_HEIGHT / numRows;
  for (let row = 0; row < numRows; row++) {
    for (let cell = indptr[row], term = 0, left = 0; cell < indptr[row + 1]; cell++) {
      while (indices[cell] >= terms[term].end) left += unit * shares[term++];
      const { start, end } = terms[term];
      const width = (unit * shares[term]) / (end - start);
      context.fillStyle = COLOURS[term % COLOURS.length];
      context.globalAlpha =
        MIN_OPACITY + (1 - MIN_OPACITY) * (Math.abs(values[cell]) / (largest.get(indices[cell]) as number) || 0);
      context.fillRect(
        left + (indices[cell] - start) * width,
        row * height,
        Math.max(width - 2, 5),
        Math.max(height - 1, 1),
      );
    }
  }
  const scale = numCols > MAX_FEATURES_TO_SCALE ? ' Wide terms are drawn narrower than they are.' : '';
  byId('picture-note').textContent =
    `The first ${pluralize(numRows, 'row')}, coloured by term. Zeros are blank.${scale}`;
}

function showRows(terms: readonly Term[], matrix: SparseMatrix, names: readonly string[], labelCol: string): void {
  const { numRows, numCols, indptr, indices, values, rowIndex, label, offset } = matrix;
  const singles = Object.entries({ [labelCol]: label, offset }).filter(([, cells]) => cells);
  const rest = numCols > names.length ? [`and ${formatCount(numCols - names.length)} more`] : [];
  const header = names.map((name, feature) =>
    termLabel(
      name,
      terms.findIndex(({ end }) => feature < end),
    ),
  );
  const lines = Array.from({ length: Math.min(numRows, SHOWN_ROWS) }, (_, row) => {
    const cells = names.map(() => '0');
    for (let cell = indptr[row]; cell < indptr[row + 1] && indices[cell] < names.length; cell++)
      cells[indices[cell]] = roundedText(values[cell]);
    const own = singles.map(([, all]) => roundedText((all as Float64Array)[row]));
    return [String(rowIndex[row]), ...own, ...cells, ...rest.map(() => '…')];
  });
  showTable('rows', ['Row', ...singles.map(([name]) => name), ...header, ...rest], lines);
}
