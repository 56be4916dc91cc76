/** Asks the rules about a file, or the cache where they have already answered. */
import type { Settings } from '../settings/resolve';
import { digest } from '../source/digest';
import type { Suggestion } from '../repair/suggestions';
import { analyse, place, type Analysis } from './analysis';
import type { PluginRule, Problem } from './rule';

/** A problem as it is shown, in plain data. */
export interface Shown extends Pick<Problem, 'loc' | 'messageId' | 'data' | 'isMoot'> {
  suggestions: Suggestion[];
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
    () => digestOfSettings(settings) + JSON.stringify(departures),
  );
  let analysis: Analysis | undefined;
  return (name, rule, options) => {
    const ask = () =>
      rule.findProblems((analysis ??= analyse(placed)), options).map((problem): Shown => {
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
