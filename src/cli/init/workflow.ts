/** The GitHub Actions workflow. Each package of a repository gets one of its own. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { topOf } from '../../history/git';
import { relativePath } from '../paths';
import type { Change } from './change';
import { COMMAND, fromTop, installation, repositoryTop, shellWord } from './installation';

/** A variable of the repository, because the package has no public address. */
const SOURCE_VARIABLE = 'PG_MIGRATIONS_LINT_SOURCE';
const INSTALL_FROM_SOURCE = `run: npm install --global --install-links "$SOURCE"
        env:
          SOURCE: \${{ vars.${SOURCE_VARIABLE} }}`;

const enter = (folder: string) => `cd ${shellWord(`./${folder}`)} && `;

function step(command: string, folder: string): string {
  // `working-directory` has no way to quote what looks like an expression.
  if (folder.includes('${{')) return `run: ${JSON.stringify(enter(folder) + command)}`;
  return `run: ${command}${folder && `\n        working-directory: ${JSON.stringify(folder)}`}`;
}

/** Whether the workflow runs its check in the folder, by the step's own word or else by the job's. */
function checks(text: string, folder: string): boolean {
  const [job = '', ...steps] = text.split(/^ +- /m);
  const check = steps.find((each) => each.includes(`${COMMAND} check`)) ?? '';
  if (check.includes('run: "cd '))
    return check.includes(JSON.stringify(enter(folder)).slice(0, -1));
  const folderIn = (part: string) => /working-directory: *(.*?)\s*$/m.exec(part)?.[1];
  const written = folderIn(check) ?? folderIn(job) ?? '';
  return [JSON.stringify(folder), `'${folder}'`, folder].includes(written);
}

/** The workflow that checks the folder, or else a free name for one. */
function fileFor(folder: string): { file: string; label: string } {
  const name = folder.replace(/\W+/g, '-').replace(/^-|-$/g, '') || 'root';
  for (let count = 0; ; count++) {
    const label = count === 0 ? '' : name + (count > 1 ? `-${count}` : '');
    const file = path.join(
      repositoryTop(),
      `.github/workflows/${COMMAND}${label && `-${label}`}.yml`,
    );
    if (!existsSync(file) || checks(readFileSync(file, 'utf8'), folder)) return { file, label };
  }
}

/** Takes one migration of each history. */
export function workflow(isWanted: boolean, migrations: readonly string[]): Change {
  const folder = fromTop(process.cwd());
  const { file, label } = fileFor(folder);
  if (existsSync(file))
    return { says: isWanted ? [`${relativePath(file)} is there already.`] : [] };
  if (!isWanted)
    return { says: ['Add --ci for a GitHub Actions workflow that checks each pull request.'] };
  const { install, run } = installation();
  const inSubmodule = migrations.some((each) => topOf(path.dirname(each)) !== topOf(process.cwd()));
  const text = `name: Migrations${label && ` (${label})`}
on: pull_request
permissions:
  contents: read
jobs:
  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0${inSubmodule ? '\n          submodules: recursive' : ''}
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - ${install ? step(install.command, fromTop(install.folder)) : INSTALL_FROM_SOURCE}
      - ${step(`${run} check --since "origin/$GITHUB_BASE_REF" --format github --no-cache`, folder)}
`;
  const says = install
    ? []
    : [
        `Set the repository's variable ${SOURCE_VARIABLE} to where npm can get this tool, such as its git URL.`,
      ];
  return { writes: { file, text }, says };
}
