/** Which findings `audit --write` mends, by its flags, and what that leaves out. */
import { tableName } from '../../catalog';
import { auditEntries } from '../../explain/audit';
import { counted } from '../../simulator';
import { UsageError } from '../flags';
import type { Audited } from './gather';
import { OPTIONAL_MENDS } from './mend-flags';
import type { Advice } from './real-queries';
import { adviceIn } from './report';

export type Choice = Partial<Record<keyof typeof OPTIONAL_MENDS, boolean>> & {
  top?: string;
  table?: string[];
};

function checkChoice(all: readonly Audited[], flags: Choice): void {
  const { top, table: named = [] } = flags;
  if (top !== undefined && !/^[1-9]\d*$/.test(top))
    throw new UsageError(`--top takes a whole number above 0, not ${JSON.stringify(top)}.`);
  const tables = all.flatMap(({ history }) => history.catalog.tables());
  for (const name of named) {
    if (!tables.some((table) => isNamed(table, name)))
      throw new UsageError(`--table: the history has no table ${JSON.stringify(name)}.`);
  }
  for (const flag of ['drop-unused', 'index-queries'] as const) {
    if (flags[flag] && all.some(({ history }) => !history.settings.snapshot))
      throw new UsageError(`--${flag} needs a snapshot, which --statistics names.`);
  }
}

const isNamed = (table: Advice['standing']['table'], name: string) =>
  name === tableName(table) || name === `${table.schema}.${table.name}`;

export function chooseMends(all: readonly Audited[], flags: Choice) {
  checkChoice(all, flags);
  const advice = all.map(adviceIn);
  const unasked = Object.entries(OPTIONAL_MENDS).filter(([flag]) => !(flag in flags));
  const flagLacked = ({ standing }: Advice) =>
    unasked.find(([, kind]) => kind === standing.mend?.kind)?.[0];
  const isOnTable = ({ standing }: Advice) =>
    flags.table?.some((name) => isNamed(standing.table, name)) ?? true;
  const isAsked = (each: Advice) => each.finding.writtenBy !== undefined && !flagLacked(each);

  const findings = advice.flat().filter((each) => isAsked(each) && isOnTable(each));
  const ranked = () =>
    auditEntries({ findings: findings.map(({ finding }) => finding), histories: all });
  const taken = new Set(
    (flags.top === undefined ? findings : ranked().slice(0, Number(flags.top))).map(
      ({ finding }) => finding,
    ),
  );
  return all.map((audited, at) => {
    const own = advice[at] ?? [];
    const left = own.filter(({ finding }) => !taken.has(finding));
    const say = (matches: (each: Advice) => boolean, sentence: (count: string) => string) => {
      const { length } = left.filter(matches);
      return length > 0 ? [sentence(counted(length, 'more finding'))] : [];
    };
    return {
      audited,
      chosen: own.filter(({ finding }) => taken.has(finding)).map(({ standing }) => standing),
      leftOut: [
        ...say(
          (each) => isAsked(each) && !isOnTable(each),
          (count) => `--table leaves out ${count}.`,
        ),
        ...say(
          (each) => isAsked(each) && isOnTable(each),
          (count) => `--top leaves out ${count}. Run it again for the next ones.`,
        ),
        ...unasked.flatMap(([flag]) =>
          say(
            (each) => flagLacked(each) === flag,
            (count) => `Add --${flag} to mend ${count}.`,
          ),
        ),
      ],
    };
  });
}
