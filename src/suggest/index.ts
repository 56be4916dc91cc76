import type { Rule } from 'eslint';
import type { Migration } from '../history/migration';
import type { Analysis } from '../plugin/analysis';
import type { Edit } from './edit';

export function suggestionFor(
  edit: Edit,
  migration: Migration,
  analysis: Analysis,
): Rule.SuggestionReportDescriptor | undefined {
  void [edit, migration, analysis];
  return undefined;
}
