/** Cutting a .sql file by the comments that tools put in it. */
import type { Statement } from '../sql/operations';
import type { Range, Sending, SqlFiles } from './runner';

/** Each marker starts a part: an up part if its first group that matched is "up", else a down part. */
export function downPartsAt(markers: RegExp): (text: string) => Range[] {
  return (text) => {
    const found = [...text.matchAll(markers)];
    return found.flatMap((match, at) =>
      match.slice(1).find(Boolean)?.toLowerCase() === 'up'
        ? []
        : { start: match.index, end: found[at + 1]?.index ?? text.length },
    );
  };
}

/** The SQL of a file's up part. All else is blanked, so that offsets stay as they are. */
export function upPart(text: string, { downParts, separator }: SqlFiles): string {
  let result = '';
  for (const { start, end } of downParts?.(text) ?? []) {
    result += text.slice(result.length, start) + ' '.repeat(end - start);
  }
  result += text.slice(result.length);
  return separator ? result.replaceAll(separator, ';'.padEnd(separator.length)) : result;
}

/** The pieces in which a file's statements go to the server. */
export function batchesOf(statements: Statement[], joins: Sending['joins']): Statement[][] {
  const batches: Statement[][] = [];
  statements.forEach((statement, at) => {
    const previous = statements[at - 1];
    if (previous && joins?.(previous.origin, statement.origin)) batches.at(-1)?.push(statement);
    else batches.push([statement]);
  });
  return batches;
}

const LINE_ENDS_PIECE = /;(?:[ \t]+--.*|[ \t]*)\r?\n|^--[ \t]*\+\w+[ \t]+Statement/im;
const STATEMENT_BLOCK =
  /^--[ \t]*\+\w+[ \t]+StatementBegin\b[^]*?(?:^--[ \t]*\+\w+[ \t]+StatementEnd\b|$(?![^]))/gim;

/** goose and sql-migrate send what stands between StatementBegin and StatementEnd in one piece. */
function statementBlocks(text: string): Range[] {
  return [...text.matchAll(STATEMENT_BLOCK)].map(({ index, 0: block }) => ({
    start: index,
    end: index + block.length,
  }));
}

export function isInStatementBlock(text: string, offset: number): boolean {
  return statementBlocks(text).some(({ start, end }) => start <= offset && offset < end);
}

/** Outside such a block, the two tools end a piece only where a line ends with a semicolon. */
export function joinedByBlocksAndLines(text: string): Sending['joins'] {
  const blocks = statementBlocks(text);
  let at = 0;
  return (previous, next) => {
    while ((blocks[at]?.end ?? Infinity) <= next.start) at++;
    const isInBlock = previous.start >= (blocks[at]?.start ?? Infinity);
    return isInBlock || !LINE_ENDS_PIECE.test(text.slice(previous.end, next.start));
  };
}

export const OUTSIDE_BLOCKS = 'on lines of its own, outside StatementBegin and StatementEnd';
