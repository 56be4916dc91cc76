/**
 * This folder holds what the plugin and the command line share of a project's configuration: which
 * rules run at which level (here), and the JSON config file (config-file.ts).
 */
import { rules } from '../../rules';
import type { PluginRule } from '../lint/rule';

export const PLUGIN_NAME = 'pg-migrations';
export const PRESETS = ['recommended', 'strict'] as const;
export type Preset = (typeof PRESETS)[number];

/** In the order of ESLint's numbers for them. */
export const LEVELS = ['off', 'warn', 'error'] as const;
export type Level = (typeof LEVELS)[number];

export interface RuleEntry {
  level: Level;
  options?: object;
}

/** By the rule's name, without the plugin's in front. */
export type RuleEntries = Record<string, RuleEntry>;

/** A rule by its name, with or without the plugin's in front. */
export function ruleNamed(written: string): { name: string; rule: PluginRule } | undefined {
  const name = written.replace(`${PLUGIN_NAME}/`, '');
  return Object.hasOwn(rules, name) ? { name, rule: rules[name as keyof typeof rules] } : undefined;
}

export function unknownRule(written: string): string {
  return `Unknown rule ${JSON.stringify(written)}. Valid rules: ${Object.keys(rules).join(', ')}.`;
}

/** Takes ESLint's numbers too. */
export function levelNamed(written: unknown): Level | undefined {
  return LEVELS.find((level, number) => written === level || written === number);
}

export function presetEntries(preset: Preset): RuleEntries {
  const isStrict = preset === 'strict';
  return Object.fromEntries(
    Object.entries(rules)
      .filter(([, { meta }]) => isStrict || meta.docs.preset !== 'strict')
      .map(([name, { meta }]) => [
        name,
        { level: meta.docs.severity, options: isStrict ? meta.docs.strictOptions : undefined },
      ]),
  );
}

/** As in ESLint, a later entry wins, and one with only a level keeps the earlier options. */
export function mergeEntries(...layers: RuleEntries[]): RuleEntries {
  const merged: RuleEntries = {};
  for (const [name, { level, options }] of layers.flatMap((layer) => Object.entries(layer))) {
    merged[name] = { level, options: options ?? merged[name]?.options };
  }
  return merged;
}

/** In the form of an ESLint config's `rules`. */
export function asEslintRules(entries: RuleEntries, namespace = PLUGIN_NAME) {
  return Object.fromEntries(
    Object.entries(entries).map(([name, { level, options }]): [string, Level | [Level, object]] => [
      `${namespace}/${name}`,
      options ? [level, options] : level,
    ]),
  );
}
