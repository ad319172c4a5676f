import type { Encoder } from '../../encode/encoder.js';
import { checkRow, rowLoaderFor, sparseRow } from '../../encode/row-encoder.js';
import type { RowLoader } from '../../encode/row-loader.js';
import type { SparseRow } from '../../plan/row-plan.js';
import { checkedRows } from '../rformula/feature-rows.js';
import type { Scorer } from './scorer.js';

/** Encodes and scores single rows, for `predictRow`. A row stays sparse, so its cost does not grow with the levels. */
export class RowPredictor {
  private readonly loader: RowLoader | undefined;
  private readonly cells: SparseRow;

  constructor(
    readonly encoder: Encoder,
    private readonly scorer: Scorer,
  ) {
    this.loader = rowLoaderFor(encoder, false);
    const length = this.loader ? encoder.plan.maxPerRow : 0;
    this.cells = { indices: new Int32Array(length), values: new Float64Array(length) };
  }

  /** The raw score, or undefined if the row is skipped. */
  score(row: object): number | undefined {
    checkRow(row);
    const { loader, cells } = this;
    const outcome = loader?.load(row);
    if (outcome === 'skipped') return undefined;
    if (loader && outcome === 'loaded') {
      const raw = this.scorer.scoreRow(cells, loader.plan.writeSparse(cells));
      // A feature that is not finite makes the score so too. The general path below then names it in an error.
      if (Number.isFinite(raw)) return raw;
    }
    const rows = checkedRows(this.encoder, sparseRow(this.encoder, row));
    return rows.numRows === 0 ? undefined : this.scorer.score(rows)[0];
  }
}
