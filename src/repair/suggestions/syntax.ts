/** Finding the way through the syntax tree of the linted script. */
import type { Node } from 'oxc-parser';
import { nodesHolding } from '../../js/children';
import { parseScript } from '../../js/parse';
import type { Span } from '../../source/sql-text';
import type { EditedFile } from './edited-file';

const programs = new WeakMap<EditedFile, Node>();

/** The nodes that hold the span, outermost first. */
export function pathTo(analysis: EditedFile, range: Omit<Span, 'file'>): Node[] {
  const program = programs.get(analysis) ?? parseScript(analysis.file, analysis.text).program;
  programs.set(analysis, program);
  return nodesHolding(program, range);
}
