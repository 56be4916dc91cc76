import { RuleCreator } from '@typescript-eslint/utils/eslint-utils';
import type { JSONSchema4 } from '@typescript-eslint/utils/json-schema';
import { pathToFileURL } from 'node:url';
import { rules } from '../../rules';
import { SUGGESTION } from '../lint/judge';
import type { RuleDocs } from '../lint/rule';
import { reportTo, type Context } from './eslint-context';
import { rulePagePath } from './package';

const createRule = RuleCreator<RuleDocs>((name) => pathToFileURL(rulePagePath(name)).href);

/** The rules in the form that ESLint takes. */
export const eslintRules = Object.fromEntries(
  Object.entries(rules).map(([name, rule]) => {
    const create = (context: Context) => reportTo(context, name, rule);
    const created = createRule<[object?], string>({
      name,
      meta: {
        ...rule.meta,
        messages: {
          ...rule.meta.messages,
          ...(rule.meta.hasSuggestions && { [SUGGESTION]: '{{desc}}' }),
        },
        schema: rule.meta.schema as JSONSchema4[],
      },
      create,
    });
    // RuleCreator's own `create` clones the default options for each file. Our rules fill in their own.
    return [name, { ...created, create }];
  }),
);
