// Writes the README's table of rules from the built plugin. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import plugin from '../dist/index.js';

const README = 'README.md';
const GROUPS = {
  'Costly indexes, missing ones and REINDEX': `no-random-uuid-primary-key require-foreign-key-index no-boolean-index
    require-concurrent-reindex`,
  'Locks that block a table': `require-concurrent-index require-concurrent-index-drop
    require-concurrent-detach require-not-valid-constraint require-constraint-using-index
    no-blocking-set-not-null no-blocking-partition-change no-table-rewrite require-utc-for-timestamptz
    no-long-lock prefer-batched-changes require-lock-timeout no-deadlock-risk`,
  'Deploys and rollbacks that fail': `no-failing-statement no-invalid-index
    require-partition-key-in-unique no-concurrent-in-transaction no-new-enum-value-in-transaction
    no-new-required-column no-conflicting-rows no-concurrent-index-timeout no-history-change
    no-failing-rollback no-incomplete-rollback`,
  'Changes that succeed and do harm': `no-data-loss no-breaking-change no-missing-column no-lossy-alter
    no-skipped-statement no-invalid-index-retry no-early-index-drop no-narrow-sequence
    require-analyze-after-index`,
  'More on the design of keys and indexes': `require-primary-key no-narrow-key require-index-for-filter
    no-redundant-index no-unused-index no-low-cardinality-index max-indexes-per-table
    prefer-partial-index prefer-brin-index prefer-timestamptz`,
  "What wasn't checked": 'no-unreadable-ddl',
};

function rowOf(name) {
  const { docs, hasSuggestions } = plugin.rules[name].meta;
  const isCured = Object.values(docs.fixes ?? {}).some((fix) => fix !== 'steps');
  const level = docs.severity === 'error' ? 'error' : 'warning';
  const link = `[${name}](docs/rules/${name}.md)${isCured ? ' 🔧' : ''}${hasSuggestions ? ' 💡' : ''}`;
  return `| ${link} | ${docs.description} | ${docs.preset === 'strict' ? `${level} in strict` : level} |`;
}

const groups = Object.entries(GROUPS).map(([title, names]) => [title, names.split(/\s+/)]);
const ungrouped = Object.keys(plugin.rules).filter(
  (name) => !groups.some(([, names]) => names.includes(name)),
);
if (ungrouped.length > 0) throw new Error(`These rules need a group: ${ungrouped.join(', ')}.`);
const table = groups
  .map(([title, names]) =>
    [`### ${title}\n`, '| Rule | Does | Level |', '|-|-|-|', ...names.map(rowOf)].join('\n'),
  )
  .join('\n\n');

const before = readFileSync(README, 'utf8');
const after = await format(
  before.replace(
    /(<!-- rules -->)[^]*(<!-- end rules -->)/,
    (_, start, end) => `${start}\n\n${table}\n\n${end}`,
  ),
  { ...(await resolveConfig(README)), filepath: README },
);
if (!process.argv.includes('--check')) {
  writeFileSync(README, after);
} else if (after !== before) {
  console.error("The README's table of rules is out of date. Run `npm run docs`.");
  process.exitCode = 1;
}
