/** What SQL may do to the schema, told from its words alone, for where it can't be followed. */
import { UNKNOWN } from '../source/sql-text';
import { isHidden } from './placeholders';

/** A part of the schema. `attachments` are triggers, policies, rules, publications and the like. */
export type ObjectGroup =
  'everything' | 'keys' | 'views' | 'attachments' | 'functions' | 'sequences' | 'casts';

/** What SQL that isn't followed may do. */
export interface Effects {
  groups: ObjectGroup[];
  /** The words in it, where it names all that it touches. */
  names?: string[];
}

const MODIFIERS = String.raw`(?:(?:or\s+replace|unique|constraint|materialized|recursive|temp|temporary|unlogged)\s+)*`;
const DEFINITION = new RegExp(String.raw`\b(?:create|alter|drop)\s+${MODIFIERS}([^;]*)`, 'gi');
const TABLE = String.raw`table\s+(?:if\s+exists\s+)?(?:only\s+)?\S+\s+`;

/** By what follows CREATE, ALTER or DROP. The first match counts, and no match means everything. */
const GROUPS: [RegExp, ObjectGroup[]][] = [
  [/^(role|user|group|database|system|default|subscription)\b/i, []],
  [new RegExp(String.raw`^${TABLE}(owner|enable|disable|force|replica)\b[^,]*$`, 'i'), []],
  [new RegExp(String.raw`^${TABLE}(add|drop|rename|validate)\s+constraint\b`, 'i'), ['keys']],
  [/^(cast|operator)\b/i, ['everything', 'casts']],
  [/^index\b/i, ['keys']],
  [/^(publication|statistics)\b/i, ['attachments']],
  [/^view\b/i, ['views']],
  [/^sequence\b/i, ['sequences']],
  [/^(trigger|policy|rule)\b/i, ['attachments']],
  [/^(function|procedure)\b(?![^]*\bcascade\b)/i, ['functions']],
];

/** EXECUTE of text that doesn't begin in the open, so that not even its verb is known. */
const HIDDEN_STATEMENT =
  /\bexecute\s+(?!function\b|procedure\b|on\b|(?:format\s*\(\s*)?(?:e?'+|\$\w*\$)\s*[a-z])/i;

/** Every name that the text may hold, in strings too, both as written and as the server folds it. */
export function wordsIn(sql: string): string[] {
  const words = new Set(sql.match(/[\p{L}_][\p{L}\d_$]*/gu));
  for (const word of [...words]) words.add(word.toLowerCase());
  for (const [, quoted = ''] of sql.matchAll(/"([^"\n]{1,63})"/g)) words.add(quoted);
  return [...words];
}

function groupsOf(sql: string): ObjectGroup[] {
  const groups = [...sql.matchAll(DEFINITION)].flatMap(
    ([, rest = '']): ObjectGroup[] =>
      GROUPS.find(([pattern]) => pattern.test(rest))?.[1] ?? ['everything'],
  );
  return [...new Set(groups)];
}

const NAMES_ITS_TABLE = new RegExp(
  String.raw`^(?:create|alter)\s+table\s+(?:if\s+(?:not\s+)?exists\s+)?(?:only\s+)?([^\s(]+)`,
  'i',
);
const ABOUT_ROWS =
  /^\(*\s*(insert|update|delete|select|with|merge|values|copy|truncate|comment|grant|revoke|analyze|vacuum|notify|refresh|reindex|lock|set\s+(?!search_path))\b/i;

/** For one statement that doesn't parse, or has parts that are only known when it runs. */
export function effectsOfStatement(sql: string): Effects {
  if (ABOUT_ROWS.test(sql)) return { groups: [] };
  const groups: ObjectGroup[] = /^(create|alter|drop)\s/i.test(sql)
    ? groupsOf(sql)
    : ['everything'];
  const isNamed = !isHidden(NAMES_ITS_TABLE.exec(sql)?.[1] ?? sql);
  return { groups, names: isNamed ? wordsIn(sql) : undefined };
}

/** For procedural code. Undefined if it defines nothing. */
export function effectsOfCode(code: string): Effects | undefined {
  if (HIDDEN_STATEMENT.test(code) || code.includes(UNKNOWN)) return { groups: ['everything'] };
  const groups = groupsOf(code);
  if (groups.length === 0) return undefined;
  const buildsNames = /\bexecute\s+(?!function\b|procedure\b)/i.test(code);
  return { groups, names: buildsNames ? undefined : wordsIn(code) };
}
