/** The CI workflow and the git hook. Each is written only when asked for. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { finderOf } from '../../config/find-up';
import { linesOf } from '../../history/git';
import { relativePath } from '../paths';
import { quoted, type Change } from './change';
import { installedSchema } from './json-config';

const COMMAND = 'pg-migrations-lint check';
const WORKFLOW = '.github/workflows/pg-migrations-lint.yml';
/** A variable of the repository, because the package has no public address. */
const SOURCE_VARIABLE = 'PG_MIGRATIONS_LINT_SOURCE';

/** By lock file: how to install the project's packages, and how to run one's command. */
const MANAGERS: Record<string, [string, string]> = {
  'pnpm-lock.yaml': ['corepack enable && pnpm install --frozen-lockfile', 'pnpm exec '],
  'yarn.lock': ['corepack enable && yarn install', 'yarn '],
  'package-lock.json': ['npm ci', 'npx --no -- '],
};

function commands(): { install?: string; run: string } {
  if (!installedSchema(process.cwd())) return { run: COMMAND };
  const lock = finderOf(Object.keys(MANAGERS))(process.cwd());
  const [install, prefix] = MANAGERS[path.basename(lock ?? '')] ?? ['npm install', 'npx --no -- '];
  return { install, run: prefix + COMMAND };
}

const gitPath = (...args: string[]) => linesOf(process.cwd(), 'rev-parse', ...args)?.[0];
/** The working folder, from the top of the repository. */
const subfolder = () => gitPath('--show-prefix')?.replace(/\/$/, '') ?? '';
const repositoryTop = () => gitPath('--show-toplevel') ?? process.cwd();

export function workflow(isWanted: boolean): Change {
  const file = path.join(repositoryTop(), WORKFLOW);
  if (existsSync(file))
    return { says: isWanted ? [`${relativePath(file)} is there already.`] : [] };
  if (!isWanted)
    return { says: ['Add --ci for a GitHub Actions workflow that checks each pull request.'] };
  const { install, run } = commands();
  const folder = subfolder();
  const text = `name: Migrations
on: pull_request
permissions:
  contents: read
jobs:
  lint:
    runs-on: ubuntu-latest${folder && `\n    defaults:\n      run:\n        working-directory: ${JSON.stringify(folder)}`}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: ${install ?? `npm install --global "$SOURCE"\n        env:\n          SOURCE: \${{ vars.${SOURCE_VARIABLE} }}`}
      - run: ${run} --since "origin/$GITHUB_BASE_REF" --format github
`;
  const says = install
    ? []
    : [
        `Set the repository's variable ${SOURCE_VARIABLE} to where npm can get this tool, such as its git URL.`,
      ];
  return { writes: { file, text }, says };
}

export function hook(isWanted: boolean): Change {
  const top = repositoryTop();
  const hooks = existsSync(path.join(top, '.husky'))
    ? path.join(top, '.husky')
    : gitPath('--git-path', 'hooks');
  if (hooks === undefined)
    return { says: isWanted ? ['There is no git repository here, so no hook was written.'] : [] };
  const file = path.resolve(hooks, 'pre-commit');
  const text = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
  if (text?.includes(COMMAND))
    return { says: isWanted ? [`${relativePath(file)} runs the check already.`] : [] };
  if (!isWanted) return { says: ['Add --hook for a git hook that checks before each commit.'] };

  const folder = subfolder();
  const { run } = commands();
  const line = folder ? `(cd './${folder.replaceAll("'", "'\\''")}' && ${run})` : run;
  // A hooks folder outside the repository serves other repositories too.
  const isShared = ![top, path.resolve(gitPath('--git-common-dir') ?? top)].some((own) =>
    file.startsWith(own + path.sep),
  );
  if (text !== undefined || isShared)
    return {
      says: [`${relativePath(file)} is left as it is. Add this to your hook:`, ...quoted(line)],
    };
  return { writes: { file, text: `#!/bin/sh\n${line}\n`, isExecutable: true } };
}
