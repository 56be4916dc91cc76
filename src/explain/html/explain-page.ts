/** What `explain` puts on the page. */
import { orderOf, rankedEntries, RANKING_NOTE } from '../entries';
import type { Report } from '../report';
import { html } from './markup';
import { asHtml, groupsOf } from './page';
import { scansSection } from './parts';

/** A whole history may have a thousand findings, and their workings would take megabytes. */
const WORKINGS_OF_A_RULE = 20;

/** How much of each path is the folder that all of them share. */
function sharedFolderLength(files: readonly string[]): number {
  let folder = files[0]?.replace(/[^/]*$/, '') ?? '';
  while (!files.every((file) => file.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, '');
  return folder.length;
}

export function explainAsHtml({ findings, snapshot }: Report): string {
  const ranked = rankedEntries(findings);
  const shared = sharedFolderLength(ranked.map(({ file }) => file));
  const seen = new Map<string, number>();
  const entries = ranked.map((entry, at) => {
    const { ruleId, problem, working } = entry;
    const before = seen.get(ruleId) ?? 0;
    seen.set(ruleId, before + 1);
    return {
      ...entry,
      rank: at + 1,
      rule: ruleId.replace(/.*\//, '') || 'unreadable file',
      title: entry.place.slice(shared),
      note: problem.replace(/(?<=\.) [A-Z].*/, ''),
      where: entry.file.slice(shared),
      costBytes: working?.costBytes,
      working: before < WORKINGS_OF_A_RULE ? working : undefined,
    };
  });
  return asHtml({
    title: 'Migration findings',
    summary: orderOf(ranked),
    entries,
    rankingNote: RANKING_NOTE,
    nextSteps: [],
    whereLabel: 'File',
    groupsTitle: 'All findings',
    groups: groupsOf(entries, 'rule'),
    sections: html`${scansSection(snapshot)}`,
  });
}
