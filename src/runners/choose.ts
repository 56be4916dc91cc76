/** Which runner a folder has. */
import { SettingsError } from '../settings/values';
import { isSql } from './file-names';
import { knex } from './knex';
import { RUNNERS, RUNNER_NAMES } from './list';
import { plainScripts, plainSql } from './plain';
import type { Runner } from './runner';
import { UpShape } from './script/up-shape';
import type { Survey } from './survey';

const CERTAINTIES = ['sure', 'likely', 'possible'] as const;

function recogniserOf(up: UpShape): Runner | undefined {
  for (const certainty of CERTAINTIES) {
    const runner = RUNNERS.find(({ scripts }) => scripts?.recognises(up) === certainty);
    if (runner) return runner;
  }
  return undefined;
}

/** For a script in a folder that nobody claims. Knex's handle reports any use that isn't its own. */
export const runnerOfScript = (up: UpShape): Runner => recogniserOf(up) ?? knex;

/** The tool that most of the sampled scripts were written for; in a tie, that of the newer ones. */
function favourite(survey: Survey): Runner | undefined {
  const votes = new Map<Runner, number>();
  let best: Runner | undefined;
  for (const text of survey.scripts()) {
    const up = UpShape.inText(text);
    const runner = up && recogniserOf(up);
    if (!runner) continue;
    const count = (votes.get(runner) ?? 0) + 1;
    votes.set(runner, count);
    if (!best || count >= (votes.get(best) ?? 0)) best = runner;
  }
  // Plain scripts have nothing in common, so each is told by itself.
  return best === plainScripts ? undefined : best;
}

/** Who runs a folder. Where one tool doesn't take both languages, the other's files have their own. */
export interface FolderRunners {
  /** The one whose order holds. */
  main: Runner;
  sql: Runner;
  /** Undefined where each script has to be told by itself. */
  scripts: Runner | undefined;
}

/** `chosen` is the one that the user has named. */
export function runnersOf(survey: Survey, chosen?: Runner): FolderRunners {
  const claimant = (language: 'sql' | 'scripts') =>
    RUNNERS.find((runner) => runner[language] && runner.claims?.(survey));
  const hasScripts = survey.entries.some(({ name }) => !isSql(name));
  const scripts = chosen?.scripts
    ? chosen
    : hasScripts
      ? (favourite(survey) ?? claimant('scripts'))
      : undefined;
  const sql = [chosen, scripts].find((runner) => runner?.sql) ?? claimant('sql') ?? plainSql;
  const hasSql = survey.entries.some(({ name }) => isSql(name));
  return { main: chosen ?? scripts ?? (hasScripts && !hasSql ? plainScripts : sql), sql, scripts };
}

/** @throws SettingsError */
export function runnerNamed(name: string): Runner {
  const runner = RUNNERS.find((each) => each.name === name.toLowerCase());
  if (runner) return runner;
  throw new SettingsError(
    `The pg-migrations setting "runner" takes ${RUNNER_NAMES.join(', ')}, not ${JSON.stringify(name)}.`,
  );
}
