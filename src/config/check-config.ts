/** Checks what a config file holds, and says in words what is wrong with it. */
import { createRequire } from 'node:module';
import type Ajv from 'ajv';
import type { PluginRule } from '../lint/rule';
import { checkSettings, SettingsError, type PluginSettings } from '../settings';
import { texts } from '../settings/values';
import { levelNamed, PRESETS, ruleNamed, unknownRule, type RuleEntries } from './levels';
import { CONFIG_KEYS, OVERRIDE_KEYS } from './schema';

export interface Section {
  files?: string[];
  settings: PluginSettings;
  rules: RuleEntries;
}

function refuse(key: string, takes: string, value: unknown): never {
  throw new SettingsError(`${key} takes ${takes}, not ${JSON.stringify(value)}.`);
}

function objectAt(key: string, value: unknown, valid?: object): Record<string, unknown> {
  if (typeof value !== 'object' || !value || Array.isArray(value)) refuse(key, 'an object', value);
  const unknown = valid && Object.keys(value).find((name) => !Object.hasOwn(valid, name));
  if (valid && unknown !== undefined) {
    const names = Object.keys(valid).join(', ');
    throw new SettingsError(`Unknown key ${JSON.stringify(unknown)}. Valid keys: ${names}.`);
  }
  return value as Record<string, unknown>;
}

function patternsAt(key: string, value: unknown): string[] {
  return texts.read(value) ?? refuse(key, 'a list of paths or globs', value);
}

/** With the validator that ESLint uses, so that both take the same options. */
function checkOptions(name: string, { meta }: PluginRule, options: unknown[]): void {
  const [schema] = meta.schema;
  if (!schema) throw new SettingsError(`The rule ${name} takes no options.`);
  if (options.length > 1) refuse(`The rule ${name}`, 'one object of options', options);
  const ajv = new (createRequire(__filename)('ajv') as typeof Ajv)({ validateSchema: false });
  const { properties } = schema as { properties: object };
  if (ajv.validate(schema, objectAt(`The rule ${name}`, options[0], properties))) return;
  throw new SettingsError(`${ajv.errorsText(ajv.errors, { dataVar: `The option ${name}` })}.`);
}

function rulesIn(written: unknown): RuleEntries {
  const entries: RuleEntries = {};
  for (const [id, value] of Object.entries(objectAt('"rules"', written))) {
    const found = ruleNamed(id);
    if (!found) throw new SettingsError(unknownRule(id));
    const [first, ...options] = [value].flat();
    const level = levelNamed(first) ?? refuse(`The rule ${id}`, 'off, warn or error', first);
    if (options.length > 0) checkOptions(found.name, found.rule, options);
    entries[found.name] = { level, options: options[0] as object | undefined };
  }
  return entries;
}

function sectionOf({ settings = {}, rules = {} }: Record<string, unknown>): Section {
  const written = objectAt('"settings"', settings);
  checkSettings({ written, describe: (name) => `The setting "${name}"` });
  return { settings: written, rules: rulesIn(rules) };
}

/** @throws SettingsError */
export function checkConfig(json: unknown) {
  const config = objectAt('The file', json, CONFIG_KEYS);
  const { preset, folders, ignores = [], overrides = [] } = config;
  if (!Array.isArray(overrides)) refuse('"overrides"', 'a list', overrides);
  const overriding = overrides.map((each): Section => {
    const override = objectAt('An override', each, OVERRIDE_KEYS);
    if (override.files === undefined) throw new SettingsError('An override needs "files".');
    return { ...sectionOf(override), files: patternsAt('"files"', override.files) };
  });
  return {
    preset:
      preset === undefined
        ? undefined
        : (PRESETS.find((name) => name === preset) ??
          refuse('"preset"', PRESETS.join(' or '), preset)),
    folders: folders === undefined ? undefined : patternsAt('"folders"', folders),
    ignores: patternsAt('"ignores"', ignores),
    sections: [sectionOf(config), ...overriding],
  };
}
