/** A rule's page in the manual is also what `explain <rule>` prints and what SARIF gives as help. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { rulePagePath } from '../plugin/package';

const LINK = /\[([^\]]+)\]\((?!\w+:)([^)]*)\)/g;

/** Prose only: a block of code may hold what looks like a link or a heading. */
function mapProse(
  markdown: string,
  change: (prose: string) => string,
  code = (block: string) => block,
) {
  return markdown
    .split(/(^```.*\n[^]*?^```$)/m)
    .map((part, at) => (at % 2 === 0 ? change(part) : code(part)))
    .join('');
}

function asText(markdown: string, folder: string): string {
  const underlined = (_: string, marks: string, title: string) =>
    `${title}\n${(marks.length === 1 ? '=' : '-').repeat(title.length)}`;
  return mapProse(
    markdown,
    (prose) =>
      prose
        .replace(/^#+ .*/gm, (heading) => heading.replace(LINK, '$1'))
        .replace(LINK, (_, words: string, target: string) =>
          /^[\w-]+\.md$|^#/.test(target) ? words : `${words} (${path.join(folder, target)})`,
        )
        .replace(/^(#+) (.*)/gm, underlined),
    (block) =>
      block
        .split('\n')
        .slice(1, -1)
        .join('\n')
        .replace(/^(?=.)/gm, '    '),
  );
}

export function rulePage(rule: string) {
  const file = rulePagePath(rule);
  const page = readFileSync(file, 'utf8')
    .replaceAll('\r\n', '\n')
    .replace(/^<!--.*-->\n+/gm, '');
  // Links between the manual's files lead nowhere once the page is shown elsewhere.
  const markdown = mapProse(page, (prose) => prose.replace(LINK, '$1'));
  return {
    /** Its first paragraph. */
    summary: (markdown.split('\n\n')[1] ?? '').replaceAll('\n', ' '),
    markdown,
    text: asText(markdown, path.dirname(file)),
    textWithLinks: asText(page, path.dirname(file)),
  };
}
