import type { Mend } from '../../repair/audit/standing';

/** What `--write` mends only when its flag is given. */
export const OPTIONAL_MENDS = {
  'index-queries': 'indexFilter',
  'drop-redundant': 'dropRedundant',
  'drop-unused': 'dropUnused',
  'replace-boolean': 'replaceBoolean',
} as const satisfies Record<string, Mend['kind']>;

export function writtenBy(kind: Mend['kind'] | undefined): string | undefined {
  if (kind === 'indexKey') return '--write';
  const flag = Object.entries(OPTIONAL_MENDS).find(([, each]) => each === kind)?.[0];
  return flag && `--write --${flag}`;
}
