/** The config file's JSON Schema. It is made from the settings and the rules, so it follows them. */
import { rules } from '../../rules';
import type { PluginRule } from '../lint/rule';
import { RUNNER_NAMES } from '../runners';
import { SETTINGS } from '../settings/definitions';
import { texts } from '../settings/values';
import { LEVELS, PLUGIN_NAME, PRESETS } from './levels';

const defined = (name: string) => ({ $ref: `#/definitions/${name}` });
const patterns = (description: string) => ({ description, ...texts.schema });
const only = (properties: object) => ({ type: 'object', properties, additionalProperties: false });

const SECTION_KEYS = { settings: defined('settings'), rules: defined('rules') };

export const OVERRIDE_KEYS = {
  files: patterns('The folders, files or globs that this override is for.'),
  ...SECTION_KEYS,
};

export const CONFIG_KEYS = {
  $schema: { type: 'string' },
  preset: { description: 'The rules to start from.', enum: PRESETS },
  folders: patterns('Where the migrations are, in place of the folders with the usual names.'),
  ignores: patterns('Migrations that get no reports. They still count towards the schema.'),
  ...SECTION_KEYS,
  overrides: {
    description: 'Settings and rules for some files. A later one wins.',
    type: 'array',
    items: { ...only(OVERRIDE_KEYS), required: ['files'] },
  },
};

function ruleSchema({ meta }: PluginRule) {
  const items = [defined('level'), ...meta.schema];
  return {
    description: `${meta.docs.description}.`,
    anyOf: [defined('level'), { type: 'array', items, minItems: 1, additionalItems: false }],
  };
}

export function configSchema(): object {
  const settings = Object.entries(SETTINGS).map(([name, { takes, schema }]) => [
    name,
    { description: `Takes ${takes}.`, ...schema, ...(name === 'runner' && { enum: RUNNER_NAMES }) },
  ]);
  const entries = Object.entries(rules).flatMap(([name, rule]) => [
    [name, ruleSchema(rule)],
    [`${PLUGIN_NAME}/${name}`, defined(`rules/properties/${name}`)],
  ]);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'pg-migrations-lint configuration',
    ...only(CONFIG_KEYS),
    definitions: {
      level: { enum: [...LEVELS, ...LEVELS.keys()] },
      settings: only(Object.fromEntries(settings)),
      rules: only(Object.fromEntries(entries)),
    },
  };
}
