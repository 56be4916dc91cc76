/** Sequelize 6 is bundled. This file has what version 7, which is `@sequelize/core`, does otherwise. */
import path from 'node:path';
import type { Machine } from '../../js/machine';
import { listingOf } from '../project/manifests';
import type { Compiler } from '../script/builder-calls';

export const SEQUELIZE: Compiler = { title: 'Sequelize', package: 'sequelize', alikeFrom: '6' };

type Options = Record<string, unknown>;

export const optionsIn = (value: unknown): Options =>
  typeof value === 'object' ? { ...value } : {};

/** Undefined where neither the script's imports nor its project tell. */
export function isVersion7(m: Machine): boolean | undefined {
  const lists = (name: string) => listingOf(m.files, path.dirname(m.file), name) !== undefined;
  if (/['"]@sequelize\/core['"]/.test(m.text)) return true;
  if (/['"]sequelize['"]/.test(m.text) || lists('sequelize') || lists('sequelize-cli'))
    return false;
  return lists('@sequelize/core') || undefined;
}

const listed = (names: unknown) =>
  [names]
    .flat()
    .map((name) => `"${String(name).replaceAll('"', '""')}"`)
    .join(', ');

/** Adds the clauses for the options that version 6 ignores. */
export function withNewOptions(sql: string, method: string, args: unknown[]): string {
  const { ifNotExists, ifExists, cascade, include } = optionsIn(args.slice(1).at(-1));
  const ending = (text: string) => text.replace(/;?$/, cascade ? ' CASCADE' : '');
  switch (method) {
    case 'addColumn':
      return ifNotExists && args.length > 3 ? sql.replace('ADD COLUMN', '$& IF NOT EXISTS') : sql;
    case 'removeColumn':
    case 'removeConstraint':
      return ending(ifExists ? sql.replace(/DROP (?:COLUMN|CONSTRAINT)/, '$& IF EXISTS') : sql);
    case 'addIndex':
      return Array.isArray(include)
        ? sql.replace(/(?= WHERE )|$/, () => ` INCLUDE (${listed(include)})`)
        : sql;
    default:
      return sql;
  }
}

const UNIQUE_INDEX = /(?<=^CREATE UNIQUE INDEX (?:CONCURRENTLY )?")[^"]+/;

/** Version 7 ends the default name of a unique index with `_unique`. */
export function newIndexName(sql: string, method: string, args: unknown[]): string | undefined {
  const isNamed = args.slice(1).some((each) => optionsIn(each).name ?? optionsIn(each).indexName);
  const name = method === 'addIndex' && !isNamed ? UNIQUE_INDEX.exec(sql)?.[0] : undefined;
  return name && `${name}_unique`;
}

/** The rest of what differs. No option shows it, so it counts only where the version is known. */
export function asVersion7(sql: string, method: string, args: unknown[]): string {
  const name = newIndexName(sql, method, args);
  if (name) return sql.replace(UNIQUE_INDEX, () => name);
  if (method === 'removeIndex' && !optionsIn(args[2]).ifExists)
    return sql.replace(' IF EXISTS', '');
  if (!/^(?:createTable|addColumn|changeColumn)$/.test(method)) return sql;
  const keys = method === 'createTable' ? optionsIn(optionsIn(args[2]).uniqueKeys) : {};
  return Object.entries(keys).reduce(
    (text, [key, each]) =>
      text.replace(
        `, UNIQUE (${listed(optionsIn(each).fields)})`,
        (written) => `, CONSTRAINT ${listed(key)}${written.slice(1)}`,
      ),
    sql.replace(/(?<=" |TYPE )(?:FLOAT|TINYINT)\b(?!\()/g, (type) =>
      type === 'FLOAT' ? 'REAL' : 'SMALLINT',
    ),
  );
}
