/**
 * A config entry that names no files puts its JavaScript rules on .sql files too, and a plugin can't
 * take them off. So to those rules a .sql file is an empty program that is never walked: each can
 * start, and none of its listeners runs.
 */

/** Code that climbs a tree or a chain of scopes must come to an end. */
const ENDS = new Set<string | symbol>(['parent', 'upper', 'then']);

/** Stands in for whatever a rule asks for as it starts: a function, an object or an empty list. */
const nothing: object = new Proxy(function () {}, {
  apply: () => nothing,
  get(_, name) {
    if (name === Symbol.iterator) return () => [].values();
    if (name === Symbol.toPrimitive) return () => '';
    if (name === 'length' || name === 'size') return 0;
    return typeof name === 'symbol' || ENDS.has(name) || /^\d/.test(name) ? undefined : nothing;
  },
});

const emptyList = (): never[] => [];

/** What ESLint's source code has for JavaScript, and not for every language. */
export const JAVASCRIPT_MEMBERS = {
  parserServices: {
    program: nothing,
    esTreeNodeToTSNodeMap: nothing,
    tsNodeToESTreeNodeMap: nothing,
  },
  scopeManager: nothing,
  visitorKeys: {},
  tokensAndComments: [],
  getScope: () => nothing,
  getAllComments: emptyList,
  getTokens: emptyList,
  getDeclaredVariables: emptyList,
  getFirstToken: () => null,
  getLastToken: () => null,
  markVariableAsUsed: () => false,
};

export const PROGRAM_MEMBERS = { body: [], comments: [], tokens: [] };

/** The one event of a .sql file. By then every rule that is on has been set up. */
export const RULES_READY = 'onSqlRulesReady';
