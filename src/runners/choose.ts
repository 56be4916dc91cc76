/** Which runner a folder has. */
import { SettingsError } from '../settings/values';
import { isSql } from './file-names';
import { knex } from './knex';
import { RUNNERS, RUNNER_NAMES } from './list';
import { plainScripts, plainSql } from './plain';
import type { Certainty, Runner } from './runner';
import { UpShape } from './script/up-shape';
import type { Survey } from './survey';

const CERTAINTIES = ['sure', 'likely', 'possible', 'ifListed'] as const;

/**
 * A tool that is sure has it. Otherwise the tool that the nearest manifest lists comes before one
 * that only goes by names, and then the more certain one before the less.
 */
function best(ask: (runner: Runner) => Certainty | false | undefined, survey?: Survey) {
  const claims: { runner: Runner; distance: number; rank: number }[] = [];
  for (const runner of RUNNERS) {
    const certainty = ask(runner);
    if (certainty === 'sure') return runner;
    if (!certainty) continue;
    const distance = survey?.distanceTo(runner.dependencies) ?? Infinity;
    if (certainty !== 'ifListed' || distance < Infinity)
      claims.push({ runner, distance, rank: CERTAINTIES.indexOf(certainty) });
  }
  return claims.sort((a, b) => a.distance - b.distance || a.rank - b.rank)[0]?.runner;
}

const recogniserOf = (up: UpShape, survey?: Survey) =>
  best(({ scripts }) => scripts?.recognises(up), survey);

/** For a script in a folder that nobody claims. Knex's handle reports any use that isn't its own. */
export const runnerOfScript = (up: UpShape): Runner => recogniserOf(up) ?? knex;

/** The tool that most of the sampled scripts were written for; in a tie, that of the newer ones. */
function favourite(survey: Survey): Runner | undefined {
  const votes = new Map<Runner, number>();
  let leader: Runner | undefined;
  for (const text of survey.scripts()) {
    const up = UpShape.inText(text);
    const runner = up && recogniserOf(up, survey);
    if (!runner) continue;
    const count = (votes.get(runner) ?? 0) + 1;
    votes.set(runner, count);
    if (!leader || count >= (votes.get(leader) ?? 0)) leader = runner;
  }
  // Plain scripts have nothing in common, so each is told by itself.
  return leader === plainScripts ? undefined : leader;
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
    best((runner) => runner[language] && runner.claims?.(survey), survey);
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
