import type { Rule } from 'eslint';
import { rules } from '../../rules';
import { reportTo } from './eslint-context';

/** The rules in the form that ESLint takes. */
export const eslintRules = Object.fromEntries(
  Object.entries(rules).map(([name, { meta, findProblems }]): [string, Rule.RuleModule] => [
    name,
    {
      meta,
      // All that a rule needs is known before the tree is walked, so it listens to no node.
      create(context) {
        reportTo(context, findProblems);
        return {};
      },
    },
  ]),
);
