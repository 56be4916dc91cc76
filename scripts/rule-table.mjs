// Writes the README's table of rules from the built plugin. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import plugin from '../dist/index.js';

const README = 'README.md';
const rows = Object.entries(plugin.rules).map(([name, { meta }]) => {
  const { description, preset, severity } = meta.docs;
  const level = severity === 'error' ? 'error' : 'warning';
  const link = `[${name}](docs/rules/${name}.md)${meta.hasSuggestions ? ' 💡' : ''}`;
  return `| ${link} | ${description} | ${preset === 'strict' ? `${level} in strict` : level} |`;
});
const table = ['| Rule | Does | Level |', '|-|-|-|', ...rows].join('\n');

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
