// The first pass over a CSV file, run on threads.
//
// To parse a file in parallel, it has to be cut into blocks. But only a scan from the start can tell whether a line
// feed ends a row or lies inside quotes:
//
//     block 1    1,"good"
//                2,"two
//     block 2    lines"
//                3,"fine"
//
// So each block is parsed on the guess that it starts with a row, and the results are checked in order. Here block 1
// reports one row and 7 bytes left over. The result of block 2 is therefore dropped, and the calling thread parses it
// again with those bytes in front.
//
// A block is also parsed again if it failed, so that its error has the right line, or if it was given a word lead (see
// words.ts) that would change its counts. The outcome is the same as if one thread had read the file from its start.
import type { Schema } from 'apache-arrow';
import type { ReadContext } from '../format.js';
import type { CsvPart, TextBlock } from '../parts/part.js';
import type { BlockResult, BlockTask } from './csv-block-parser.js';
import { blocksOf, withEndOf, withoutEnd } from './csv-blocks.js';
import type { CsvColumn } from './csv-column.js';
import { guessFor, spilledIfRight } from './csv-guesses.js';
import type { CsvScan, CsvScanRequest } from './csv-scan.js';

/** Runs the parsing of blocks, on workers or on the calling thread. */
export interface BlockRunner {
  /** Gives each task with its result, in order. The result is undefined where parsing failed. */
  parseAll(tasks: AsyncIterable<BlockTask>): AsyncIterable<[BlockTask, BlockResult | undefined]>;
  /** Parses a block on the calling thread, and throws if it is invalid. */
  parseHere(task: BlockTask): BlockResult;
}

/** What is kept of a block's result in order to make its part. */
type ParsedBlock = Pick<BlockResult, 'rows' | 'leftoverBytes' | 'cells' | 'lineOfRow'> & { readonly firstLine: number };

/** Scans all the rows, adds their counts to the request's statistics, and keeps the cells for later passes. */
export async function scanInBlocks(
  request: CsvScanRequest,
  context: ReadContext,
  runner: BlockRunner,
): Promise<CsvScan> {
  const { text, header, columnStats, willBeRead } = request;
  const { file, rules, names, isQuoted } = header;
  const isText = columnStats.map(({ index }) => context.wantsText?.(names[index]) ?? false);
  let [firstLine, rows, emptyRows] = [header.firstLine, 0, 0];
  const taskFor = (block: TextBlock, isLast: boolean): BlockTask => ({
    text: block,
    isLast,
    layout: { file, rules, start: 0, firstLine },
    isHeaderQuoted: isQuoted,
    columns: columnStats.map(({ index, wordLead, spelling, counts }, at) => ({
      index,
      wordLead,
      spelling,
      guess: isText[at] ? 'text' : guessFor(counts, context.decimal ?? '.'),
    })),
    keepsCells: willBeRead,
  });
  async function* tasks(): AsyncGenerator<BlockTask> {
    for await (const [block, isLast] of blocksOf(text, header)) yield taskFor(block, isLast);
  }
  const blocks: ParsedBlock[] = [];
  let before: TextBlock | undefined;
  for await (let [task, result] of runner.parseAll(tasks())) {
    const leftoverBytes = blocks.at(-1)?.leftoverBytes ?? 0;
    if (!result || leftoverBytes > 0 || !result.classes.every((counts, at) => columnStats[at].canAdd(counts))) {
      task = taskFor(
        before && leftoverBytes > 0 ? withEndOf(before, leftoverBytes, task.text) : task.text,
        task.isLast,
      );
      result = runner.parseHere(task);
    }
    const { classes, lines, ...kept } = result;
    for (const [at, counts] of classes.entries()) columnStats[at].add(counts, firstLine - task.layout.firstLine);
    blocks.push({ ...kept, firstLine });
    before = task.text;
    firstLine += lines;
    rows += result.rows;
    emptyRows += result.emptyRows;
    context.onScanProgress?.(rows);
  }
  return { rows, emptyRows, parts: (schema, columns) => partsOf(request, blocks, schema, columns) };
}

/**
 * Yields a part for each block that has rows. A part includes its text only if some column was spilled on a wrong
 * guess, and the file is gone through again only as far as the last such block.
 */
async function* partsOf(
  { text, header, columnStats }: CsvScanRequest,
  blocks: readonly ParsedBlock[],
  { fields }: Schema,
  csvColumns: readonly CsvColumn[],
): AsyncGenerator<CsvPart> {
  const { file, rules } = header;
  const positionOfIndex = new Map(columnStats.map(({ index }, at) => [index, at]));
  const columns = new Map(fields.map(({ name }, at) => [name, csvColumns[at]]));
  const spilledOf = ({ cells }: ParsedBlock): NonNullable<CsvPart['spilled']> =>
    new Map(
      fields.flatMap((field, at) => {
        const guessed = cells[positionOfIndex.get(csvColumns[at].index) as number];
        const spilled = guessed && spilledIfRight(guessed, field, csvColumns[at]);
        return spilled ? [[field.name, spilled] as const] : [];
      }),
    );
  const lastIncomplete = blocks.findLastIndex((block) => block.rows > 0 && spilledOf(block).size < fields.length);
  const texts = blocksOf(text, header);
  let before: TextBlock | undefined;
  let firstRow = 0;
  try {
    for (const [at, block] of blocks.entries()) {
      const { rows, leftoverBytes, firstLine, lineOfRow: lines } = block;
      let own: TextBlock | undefined;
      if (at <= lastIncomplete) {
        const [cut] = (await texts.next()).value as [TextBlock, boolean];
        const carried = blocks[at - 1]?.leftoverBytes ?? 0;
        before = before && carried > 0 ? withEndOf(before, carried, cut) : cut;
        own = withoutEnd(before, leftoverBytes);
      }
      if (rows === 0) continue;
      const spilled = spilledOf(block);
      const layout = { file, rules, start: 0, firstLine };
      const needed = spilled.size < fields.length ? own : undefined;
      yield { kind: 'csv', file, firstRow, rows, spilled, layout, text: needed, columns, lines };
      firstRow += rows;
    }
  } finally {
    await texts.return(undefined);
  }
}
