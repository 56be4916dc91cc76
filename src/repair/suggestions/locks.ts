/** Edits that make a statement lock less. */
import { keyNames } from '../../catalog';
import { insert, together, type Replacements } from '../../source/replacements';
import { quoteIdentifier } from '../../sql/quote';
import { adoptionClause, buildSql, dropSql } from '../actions';
import { asRaw, editBuilder } from './builder-calls';
import type { EditOf } from './edit';
import { type Place } from './place';
import { addStatement } from './statements';
import { addBuild, liftTimeout } from './timeouts';
import { goesWithNeighbours, leaveTransaction } from './transactions';

const HEAD = /^(create\s+(unique\s+)?index|drop\s+index|reindex\s*(\([^)]*\)\s*)?\w+)\b/i;

function withKeyword(place: Place, { change }: EditOf<'concurrently'>): Replacements {
  const { site } = change;
  const { origin, step } = site;
  if (step.batch.generated) {
    return (
      editBuilder(place, site, (edits, call) => edits.concurrently?.(call)) ??
      asRaw(place, site, (sql) => sql.replace(HEAD, '$& CONCURRENTLY'))
    );
  }
  const sql = place.sqlAt(origin, step);
  if (sql === undefined) return undefined;
  if (change.kind === 'detachPartition') return [insert(origin.end, ' CONCURRENTLY')];
  if (change.kind === 'dropIndex' && /,|\bcascade$/i.test(sql)) return undefined;
  if (change.kind === 'reindex' && /\bconcurrently\b/i.test(sql)) {
    return place.replace(origin, sql, /\b(concurrently)\s+(false|off|0)\b/i, '$1');
  }
  return place.replace(origin, sql, HEAD, '$& CONCURRENTLY');
}

export function concurrently(place: Place, edit: EditOf<'concurrently'>): Replacements {
  const { change } = edit;
  // Built concurrently, IF NOT EXISTS would keep the invalid index of a failed try.
  if (change.kind === 'createIndex' && change.ifNotExists) return undefined;
  const leaving = leaveTransaction(place, change.site.step);
  const builds = change.kind === 'createIndex' || change.kind === 'reindex';
  const lifting = builds ? liftTimeout(place, change.site.step) : [];
  return leaving && together(leaving, lifting, withKeyword(place, edit));
}

export function dropBeforeRetry(place: Place, { change }: EditOf<'dropBeforeRetry'>): Replacements {
  const { site, table, index } = change;
  if (place.migration.transactions.has(site.step)) return undefined;
  const sql = dropSql({ schemaPrefix: '', name: place.nameOf(table, index.name) });
  return addStatement(place, sql, 'before', site.step);
}

export function notValid(place: Place, { change }: EditOf<'notValid'>): Replacements {
  const { site, kind } = change;
  // These skip their scan only for a check that has been validated.
  const mayBeProof = /set\s+not\s+null|attach\s+partition|dropNullable/i;
  if (kind === 'addCheck' && mayBeProof.test(place.text)) return undefined;
  const { generated, compiled = '' } = site.step.batch;
  if (generated) {
    const isAlone = /^alter table \S+ add (constraint|check)\b/.test(compiled);
    return isAlone ? asRaw(place, site, (sql) => `${sql} NOT VALID`) : undefined;
  }
  // In a column's definition a constraint can't be NOT VALID.
  const isAlone = /^add\s+(constraint|foreign|check)\b/i.test(
    place.sqlAt(site.origin, site.step) ?? '',
  );
  return isAlone ? [insert(site.origin.end, ' NOT VALID')] : undefined;
}

const PLAIN_UNIQUE =
  /^alter\s+table\s+(only\s+)?\S+\s+add\s+(constraint\s+\S+\s+)?unique\s*\([^()]*\)$/i;

export function usingIndex(place: Place, { change }: EditOf<'usingIndex'>): Replacements {
  const { site, table, index } = change;
  const { step, origin } = site;
  const written = place.isSqlFile ? place.sqlAt(step.origin, step) : step.batch.compiled;
  if (goesWithNeighbours(place, step) || !PLAIN_UNIQUE.test(written ?? '')) return undefined;
  const name = quoteIdentifier(index.name);
  const target = place.nameOf(table);
  const columns = keyNames(index).map(quoteIdentifier).join(', ');
  const definition = `(${columns})`;
  const build = buildSql({ name, schemaPrefix: '', table: target, unique: true, definition });
  const adopt = adoptionClause(name, 'UNIQUE');
  return together(
    addBuild(place, build, 'before', step),
    place.isSqlFile
      ? [{ start: origin.start, end: origin.end, text: adopt }]
      : asRaw(place, site, () => `ALTER TABLE ${target} ${adopt}`),
    leaveTransaction(place, step),
  );
}
