/** The pre-commit hook. It has one line for each package of a repository. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { linesOf } from '../../history/git';
import { isWithin } from '../../history/listing';
import { relativePath } from '../paths';
import { quoted, type Change } from './change';
import { COMMAND, fromTop, installation, repositoryTop, shellWord } from './installation';

const FIRST_LINE = '#!/bin/sh';
const CHECK = `${COMMAND} check`;
/** A line as `init` writes it, or as it did before there was `--staged`. */
const OWN_LINE = new RegExp(
  String.raw`^(\(cd '.*' && )?[\w./ -]*${CHECK}( --staged)?\)?( \|\| exit)?$`,
);

function gitPath(...args: string[]): string | undefined {
  const [found] = linesOf(repositoryTop(), 'rev-parse', ...args) ?? [];
  return found && path.resolve(repositoryTop(), found);
}

export function hook(isWanted: boolean): Change {
  const top = repositoryTop();
  const husky = path.join(top, '.husky');
  const hooks = existsSync(husky) ? husky : gitPath('--git-path', 'hooks');
  if (hooks === undefined)
    return { says: isWanted ? ['There is no git repository here, so no hook was written.'] : [] };
  const file = path.join(hooks, 'pre-commit');
  const name = relativePath(file);
  const lines = existsSync(file) ? readFileSync(file, 'utf8').trimEnd().split('\n') : undefined;

  const folder = fromTop(process.cwd());
  const checksHere = (each: string) =>
    each.includes(CHECK) &&
    (folder ? each.includes(`${shellWord(`./${folder}`)} `) : !/\bcd /.test(each));
  const present = lines?.find(checksHere);
  if (present?.includes('--staged'))
    return { says: isWanted ? [`${name} runs the check already.`] : [] };
  if (!isWanted) {
    const offer = present
      ? `${name} checks the work tree. Add --hook to have it check what is staged.`
      : 'Add --hook for a git hook that checks before each commit.';
    return { says: [offer] };
  }

  const check = `${installation().run} check --staged`;
  const line = `${folder ? `(cd ${shellWord(`./${folder}`)} && ${check})` : check} || exit`;
  // A hooks folder outside the repository serves other repositories too.
  const isShared = ![top, gitPath('--git-common-dir') ?? top].some((own) => isWithin(file, own));
  const [first = FIRST_LINE, ...rest] = lines ?? [];
  if (isShared || first !== FIRST_LINE || !rest.every((each) => OWN_LINE.test(each))) {
    const advice = present ? 'Put this in place of its check' : 'Add this to your hook';
    return { says: [`${name} is left as it is. ${advice}:`, ...quoted(line)] };
  }
  // Without `exit`, only the last package's check would stop a commit.
  const others = rest
    .filter((each) => each !== present)
    .map((each) => each.replace(/( \|\| exit)?$/, ' || exit'));
  const text = `${[FIRST_LINE, ...others, line].join('\n')}\n`;
  return { writes: { file, text, adds: lines && line, isExecutable: true } };
}
