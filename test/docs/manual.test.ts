import { cpSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { inProject, run } from '../support/command';

const ROOT = path.resolve(__dirname, '../..');
const read = (page: string) => readFileSync(path.resolve(ROOT, page), 'utf8');

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .replace(/\]\(.*?\)/g, '')
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
      .toLowerCase(),
  );

test('every link in the manual leads somewhere', () => {
  const pages = globSync(['README.md', 'docs/**/*.md'], { cwd: ROOT, absolute: true });
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? path.resolve(page, '..', file) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${path.basename(page)} ${link}`),
  );
  expect(pages.length).toBeGreaterThan(50);
  expect(broken).toEqual([]);
});

test("the README's example is what the commands print", async () => {
  cpSync(path.join(ROOT, 'fixtures/example'), inProject({}), { recursive: true });
  const flags = 'migrations --since 20260320163000';
  const message = /^ +REINDEX[^$]*/m.exec(read('README.md'))[0].replace(/\s+/g, ' ').trim();
  expect((await run(`check ${flags}`)).stdout).toContain(message);
  const changed = (diff: string) => diff.match(/^[-+](?!--|\+\+).+/gm);
  const diff = /```diff\n([^`]*)/.exec(read('README.md'))[1];
  expect(changed((await run(`fix ${flags} --dry-run`)).stdout)).toEqual(changed(diff));
});
