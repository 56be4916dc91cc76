/** Packs actions into the fewest migrations that a runner can deploy safely. */
import type { Runner } from '../runners';
import type { Draft, Paragraph, WritingSite } from '../runners/writing/writer';
import { setTimeoutSql, type Action } from './actions';

/** What a migration that runs outside a transaction can hold under a runner. */
export type Outside = 'anything' | 'concurrentOnly' | 'oneStatement' | 'nothing';

export function outsideUnder({ writer }: Runner, site: WritingSite): Outside {
  if (!writer || writer.leavesTransaction?.(site) === false) return 'nothing';
  if (writer.onePerMigration) return 'oneStatement';
  return writer.refusesMixture ? 'concurrentOnly' : 'anything';
}

/** What one migration does. */
export interface Stage<Each extends Action = Action> {
  /** It runs outside a transaction, and so must be able to run again from its start. */
  isOutside: boolean;
  actions: Each[];
}

export interface TitledDraft extends Draft {
  words: string[];
}

const MAX_TITLE_WORDS = 8;

/** `prefersOutside` says that a migration's own transaction wouldn't be free of earlier locks. */
export function stagesOf<Each extends Action>(
  actions: readonly Each[],
  outside: Outside,
  prefersOutside = false,
): Stage<Each>[] {
  const isConcurrent = ({ kind }: Action) => kind === 'concurrent';
  const takesAll = outside === 'anything' && (prefersOutside || actions.some(isConcurrent));
  const first = actions.filter((each) => (takesAll ? !each.runsOnce : isConcurrent(each)));
  const taken = new Set(first);
  const rest = actions.filter((each) => !taken.has(each));
  const groups = outside === 'oneStatement' ? first.map((each) => [each]) : [first];
  return [
    ...groups.map((group) => ({ isOutside: true, actions: group })),
    // In a transaction the scans come first, as a lock is held to its end.
    {
      isOutside: false,
      actions: rest.sort((a, b) => Number(a.kind === 'brief') - Number(b.kind === 'brief')),
    },
  ].filter((stage) => stage.actions.length > 0);
}

/** `timeout` is the project's own, which would cancel a concurrent statement, and so is lifted around those. */
export function paragraphsOf(
  actions: readonly Action[],
  outside: Outside,
  timeout?: { seconds?: number },
): Paragraph[] {
  const isLifted = (at: number) =>
    timeout && outside === 'anything' && actions[at]?.kind === 'concurrent';
  const restored = timeout?.seconds ? setTimeoutSql(timeout.seconds) : 'RESET lock_timeout';
  return actions.map(({ kind, statements, beforeRetry, comment }, at) => {
    const isDropped = actions[at - 1]?.statements.at(-1) === beforeRetry;
    const drops = beforeRetry !== undefined && !isDropped && outside !== 'oneStatement';
    return {
      comment,
      statements: [
        ...(isLifted(at) && !isLifted(at - 1) ? [setTimeoutSql(0)] : []),
        ...(drops ? [beforeRetry] : []),
        ...statements,
        ...(isLifted(at) && !isLifted(at + 1) ? [restored] : []),
      ],
      underTimeout: kind === 'brief',
    };
  });
}

/** The lines that tell how a failed build is retried. */
export function retryAdvice(actions: readonly Action[], outside: Outside): string[] {
  const drop = actions.find(({ beforeRetry }) => beforeRetry)?.beforeRetry;
  if (drop === undefined) return [];
  return outside === 'oneStatement'
    ? ['A build that fails leaves an invalid index. Before a retry, run', drop]
    : ['A build that fails leaves an invalid index, so each is dropped first.'];
}

/** Splits names at capitals and punctuation. */
export function titleWords(names: readonly string[]): string[] {
  const spaced = names.join(' ').replace(/([a-z])([A-Z])/g, '$1 $2');
  return (spaced.toLowerCase().match(/[a-z\d]+/g) ?? []).slice(0, MAX_TITLE_WORDS);
}

/** `severalTitle` names a migration whose actions have different titles. */
export function draftOf(
  stage: Stage,
  outside: Outside,
  severalTitle: string[],
  timeout?: { seconds?: number },
): TitledDraft {
  const { isOutside, actions } = stage;
  const [only, ...others] = new Set(actions.map(({ title }) => title.join(' ')));
  const undoing = actions.flatMap(({ undo }) => undo ?? []).reverse();
  return {
    words: titleWords(only && others.length === 0 ? [only] : severalTitle),
    isConcurrent: isOutside,
    header: retryAdvice(actions, outside),
    up: paragraphsOf(actions, outside, timeout),
    down: paragraphsOf(undoing, outside, timeout),
    changes: actions.flatMap(({ change }) => change ?? []),
  };
}
