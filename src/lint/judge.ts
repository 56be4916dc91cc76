/** Asks the rules about a file, or the cache where they have already answered. */
import type { Settings } from '../settings/resolve';
import { digest } from '../source/digest';
import type { Suggestion } from '../repair/suggestions';
import { analyse, place, type Analysis, type Placed } from './analysis';
import type { PluginRule, Problem } from './rule';

/** The id of every suggestion's message. Its words come with the edit. */
export const SUGGESTION = 'suggestion';

/** A problem as it is shown, in plain data. */
export interface Shown extends Pick<Problem, 'loc' | 'messageId' | 'data' | 'isMoot'> {
  suggestions: Suggestion[];
}

/** Each message as its fixed texts, with the names of its placeholders between them. */
const templates = new Map<string, string[]>();

/** The rule's message, filled in as ESLint would. */
export function messageOf(
  { meta }: PluginRule,
  { messageId, data }: Pick<Shown, 'messageId' | 'data'>,
): string {
  const template = meta.messages[messageId] ?? '';
  const parts = templates.get(template) ?? template.split(/\{\{(\w+)\}\}/);
  templates.set(template, parts);
  return parts.reduce((text, part, at) => text + (at % 2 === 0 ? part : (data[part] ?? '')), '');
}

export type Judge = (name: string, rule: PluginRule, options: object | undefined) => Shown[];

const digests = new WeakMap<Settings, string>();

/** With the snapshot. The command and the plugin differ in the two that are left out. */
function digestOfSettings(settings: Settings): string {
  const plain = (_: string, value: unknown) => (value instanceof Map ? [...value] : value);
  const known =
    digests.get(settings) ??
    digest(JSON.stringify({ ...settings, singleRun: undefined, cache: undefined }, plain));
  digests.set(settings, known);
  return known;
}

/** Gives a function that asks a rule about the file. In unchanged code, it keeps what the pending migrations cause. */
export function problemFinder(placed: Placed) {
  const { file, text, history } = placed;
  const isOnlyAffected = history.isOnlyAffected(file);
  let analysis: Analysis | undefined;
  return (rule: PluginRule, options: object | undefined): Problem[] => {
    if (isOnlyAffected && !rule.meta.docs.judgesQueries) return [];
    const problems = rule.findProblems((analysis ??= analyse(placed)), options);
    if (!isOnlyAffected || problems.length === 0) return problems;
    const { asShipped } = history;
    asShipped.refresh(file);
    asShipped.replay({ file, text, isMigration: false });
    const keyOf = ({ loc, messageId }: Problem) => JSON.stringify([loc, messageId]);
    const old = rule.findProblems(analyse({ ...placed, history: asShipped }), options);
    const known = new Set(old.map(keyOf));
    return problems.filter((problem) => !known.has(keyOf(problem)));
  };
}

/** Undefined when the file holds nothing for the rules. */
export function judgeOf(
  file: string,
  text: string,
  settings: Settings,
  withSuggestions: boolean,
): Judge | undefined {
  const placed = place(file, text, settings);
  if (!placed) return undefined;
  const { history, departures } = placed;
  const findings = history.findingsIn(
    file,
    () => digestOfSettings(settings) + JSON.stringify([departures, history.lockTimeout]),
  );
  const find = problemFinder(placed);
  return (name, rule, options) => {
    const ask = () =>
      find(rule, options).map((problem): Shown => {
        const { loc, messageId, data, isMoot } = problem;
        return {
          loc,
          messageId,
          data,
          isMoot,
          suggestions: withSuggestions ? problem.suggestions() : [],
        };
      });
    const question = `${name}${withSuggestions ? '+' : ''}${options ? JSON.stringify(options) : ''}`;
    return findings ? findings.recall(question, ask) : ask();
  };
}
