import type { Migration } from '../history/migration';
import type { Analysis } from '../plugin/analysis';
import type { Edit } from './edit';

export interface Suggestion {
  desc: string;
  /** One replacement in the linted file, which spans all that changes. */
  fix: { range: [number, number]; text: string };
}

export function suggestionFor(
  edit: Edit,
  migration: Migration,
  analysis: Analysis,
): Suggestion | undefined {
  void [edit, migration, analysis];
  return undefined;
}
