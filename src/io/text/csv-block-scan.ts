// The one pass that parses a CSV file on threads.
//
// Each block is parsed on three guesses: that it starts with a row, that nothing in it is at fault, and that the
// sorting of words stands where it stood when the block was handed out. The results are then checked in order. A block
// whose guess was wrong is parsed again with the truth, so all is as if one thread had read the file from its start.
import type { Schema } from 'apache-arrow';
import type { Reading } from '../format.js';
import type { CsvPart, TextBlock } from '../parts/part.js';
import type { BlockResult, BlockTask } from './csv-block-parser.js';
import { blocksOf, withEndOf, withoutEnd } from './csv-blocks.js';
import type { CsvColumn } from './csv-decode.js';
import { guessFor, spilledIfRight } from './csv-guesses.js';
import type { CsvScan, CsvScanRequest } from './csv-scan.js';

/** Who parses the blocks. */
export interface BlockRunner {
  /** Gives each task with its result, in order. The result is undefined where parsing failed. */
  parseAll(tasks: AsyncIterable<BlockTask>): AsyncIterable<[BlockTask, BlockResult | undefined]>;
  /** Parses on this thread, and throws what is wrong. */
  parseHere(task: BlockTask): BlockResult;
}

type ParsedBlock = Pick<BlockResult, 'rows' | 'leftBytes' | 'cells' | 'lineOfRow'> & { readonly firstLine: number };

export async function scanInBlocks(request: CsvScanRequest, reading: Reading, runner: BlockRunner): Promise<CsvScan> {
  const { text, header, surveys, willBeRead } = request;
  const { file, rules, names, isQuoted } = header;
  const isText = surveys.map(({ index }) => reading.wantsText?.(names[index]) ?? false);
  let [firstLine, rows, emptyRows] = [header.firstLine, 0, 0];
  const taskFor = (block: TextBlock, isLast: boolean): BlockTask => ({
    text: block,
    isLast,
    layout: { file, rules, start: 0, firstLine },
    isHeaderQuoted: isQuoted,
    columns: surveys.map(({ index, wordLead, counts }, at) => ({
      index,
      wordLead,
      guess: isText[at] ? 'text' : guessFor(counts, reading.decimal ?? '.'),
    })),
    keepsCells: willBeRead,
  });
  async function* tasks(): AsyncGenerator<BlockTask> {
    for await (const [block, isLast] of blocksOf(text, header)) yield taskFor(block, isLast);
  }
  const blocks: ParsedBlock[] = [];
  let before: TextBlock | undefined;
  for await (let [task, result] of runner.parseAll(tasks())) {
    const leftBytes = blocks.at(-1)?.leftBytes ?? 0;
    if (!result || leftBytes > 0 || !result.classes.every((counts, at) => surveys[at].canAdd(counts))) {
      task = taskFor(before && leftBytes > 0 ? withEndOf(before, leftBytes, task.text) : task.text, task.isLast);
      result = runner.parseHere(task);
    }
    const { classes, lines, ...kept } = result;
    for (const [at, counts] of classes.entries()) surveys[at].add(counts, firstLine - task.layout.firstLine);
    blocks.push({ ...kept, firstLine });
    before = task.text;
    firstLine += lines;
    rows += result.rows;
    emptyRows += result.emptyRows;
    reading.onSurvey?.(rows);
  }
  return { rows, emptyRows, parts: (schema, columns) => partsOf(request, blocks, schema, columns) };
}

/** A part for each block. Its text is fetched again only if the guess for some column was wrong in some block. */
async function* partsOf(
  { text, header, surveys }: CsvScanRequest,
  blocks: readonly ParsedBlock[],
  { fields }: Schema,
  settled: readonly CsvColumn[],
): AsyncGenerator<CsvPart> {
  const { file, rules } = header;
  const placeOfIndex = new Map(surveys.map(({ index }, at) => [index, at]));
  const columns = new Map(fields.map(({ name }, at) => [name, settled[at]]));
  const spilledOf = ({ cells }: ParsedBlock): NonNullable<CsvPart['spilled']> =>
    new Map(
      fields.flatMap((field, at) => {
        const guessed = cells[placeOfIndex.get(settled[at].index) as number];
        const spilled = guessed && spilledIfRight(guessed, field, settled[at]);
        return spilled ? [[field.name, spilled] as const] : [];
      }),
    );
  const lastIncomplete = blocks.findLastIndex((block) => block.rows > 0 && spilledOf(block).size < fields.length);
  const texts = blocksOf(text, header);
  let before: TextBlock | undefined;
  let firstRow = 0;
  try {
    for (const [at, block] of blocks.entries()) {
      const { rows, leftBytes, firstLine, lineOfRow: lines } = block;
      let own: TextBlock | undefined;
      if (at <= lastIncomplete) {
        const [cut] = (await texts.next()).value as [TextBlock, boolean];
        const carried = blocks[at - 1]?.leftBytes ?? 0;
        before = before && carried > 0 ? withEndOf(before, carried, cut) : cut;
        own = withoutEnd(before, leftBytes);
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
