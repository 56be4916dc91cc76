import { mayName, searchable } from '../../history/later-uses';
import type { Span } from '../../source/sql-text';
import type { Place } from './place';

/**
 * Whether this file or a later migration may name an index. `definition` is left out of the search,
 * and so is any file that doesn't match `only`.
 */
export function mayBeNamedLater(place: Place, name: string, definition?: Span, only?: RegExp) {
  const { analysis, migration, text } = place;
  // The server numbers the names that it makes up, so one index more or less renames the others.
  const search = { name: name.toLowerCase().replace(/(?<=_idx)\d+$/, ''), only: only?.source };
  const around = definition
    ? [text.slice(0, definition.start), text.slice(definition.end)]
    : [text];
  return (
    analysis.mayBeNamedFrom(migration, search) ||
    around.some((each) => mayName(searchable(each), search))
  );
}
