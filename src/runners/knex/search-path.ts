/**
 * The server creates a table in the first schema on the search path that exists. A knexfile's path may
 * start with one that doesn't, as the example in Knex's manual does.
 */
import { compareText } from '../ordering';
import type { Entry } from '../runner';
import type { Survey } from '../survey';

/** The name of the migration from which on the schema exists: '' for always, undefined for never. */
function existsFrom({ entries, files }: Survey, schema: string): string | undefined {
  const name = schema.replace(/\W/g, '\\$&');
  const creation = new RegExp(
    String.raw`(?:createSchema\w*\(\s*['"\x60]|create\s+schema\s+(?:if\s+not\s+exists\s+)?\\?"?)${name}\b`,
    'i',
  );
  const use = new RegExp(
    String.raw`withSchema\(\s*['"\x60]${name}\b|(?:['"\x60]|\b(?:table|on|from|into|update|references|join|type|exists|only)\s+)${name}\\?"?\.`,
    'i',
  );
  // A name in a variable may be this one.
  const unseen =
    /(?:createSchema\w*|withSchema)\(\s*[^\s'"]|create\s+schema\s[^;\n]*(?:\$\{|\?\?)/i;
  for (const entry of entries.toSorted((a, b) => compareText(a.name, b.name))) {
    const text = files.read(entry.file) ?? '';
    if (creation.test(text)) return entry.name;
    if (use.test(text) || unseen.test(text)) return '';
  }
  return undefined;
}

/** Each migration's path, with the schemas that nothing shows to exist by then moved to its end. */
export function searchPaths(survey: Survey, written: string[]): (entry: Entry) => string[] {
  const starts = written.map((schema, at) =>
    at === written.length - 1 || schema === 'public' ? '' : existsFrom(survey, schema),
  );
  return ({ name }) => {
    const existing = written.filter((_, at) => starts[at] !== undefined && starts[at] <= name);
    return [...new Set([...existing, ...written])];
  };
}
