import { RuleCreator } from '@typescript-eslint/utils/eslint-utils';
import type { JSONSchema4 } from '@typescript-eslint/utils/json-schema';
import { pathToFileURL } from 'node:url';
import { rules } from '../../rules';
import type { RuleDocs } from '../lint/rule';
import { reportTo, SUGGESTION } from './eslint-context';
import { rulePagePath } from './package';

const createRule = RuleCreator<RuleDocs>((name) => pathToFileURL(rulePagePath(name)).href);

/** The rules in the form that ESLint takes. */
export const eslintRules = Object.fromEntries(
  Object.entries(rules).map(([name, rule]) => [
    name,
    createRule<[object?], string>({
      name,
      meta: {
        ...rule.meta,
        messages: {
          ...rule.meta.messages,
          ...(rule.meta.hasSuggestions && { [SUGGESTION]: '{{desc}}' }),
        },
        schema: rule.meta.schema as JSONSchema4[],
      },
      create: (context) => reportTo(context, name, rule),
    }),
  ]),
);
