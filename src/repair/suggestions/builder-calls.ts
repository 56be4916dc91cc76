/** Edits to the calls on a tool's builder. The runner works them out, from the call that it is shown. */
import type { Index, Site } from '../../catalog';
import type { BuilderEdits, CallSite } from '../../runners/runner';
import type { Replacements } from '../../source/replacements';
import type { Place } from './place';
import { UpFunction } from './up-function';

export function editBuilder(
  place: Place,
  { origin, step }: Site,
  edit: (edits: BuilderEdits, site: CallSite) => Replacements,
): Replacements {
  const { text, migration } = place;
  const edits = migration.runner.scripts?.edits;
  const up = edits && step.batch.generated && UpFunction.around(place, origin);
  if (!up) return undefined;
  return edit(edits, {
    text,
    origin,
    path: up.path,
    handle: up.handle,
    isShadowed: up.isShadowedIn(up.path),
    compiled: step.batch.compiled,
    statementsIn: ({ start, end }) =>
      migration.steps.filter((each) => start <= each.origin.start && each.origin.end <= end).length,
    send: (sql, handle) => up.send(sql, handle),
  });
}

export const asRaw = (place: Place, site: Site, change: (sql: string) => string): Replacements =>
  editBuilder(place, site, (edits, call) => edits.asRaw?.(call, change));

/** The same for the call that made an index, unless a loop makes several with it. */
export function editIndexCall(
  place: Place,
  { site }: Index,
  edit: Parameters<typeof editBuilder>[2],
): Replacements {
  const uses = place.migration.changes.filter(
    (change) => change.kind === 'createIndex' && change.site.origin.start === site.origin.start,
  );
  return uses.length > 1 ? undefined : editBuilder(place, site, edit);
}
