/** Asks the server a question. Its error messages may hold a row's values, so none is passed on. */
import type { DatabaseError } from 'pg';
import { counted } from '../simulator';
import type { Finding, Question } from './findings';
import type { Server } from './server';
import { doBlock } from '../sql/quote';

/** The classes of error that a row can cause: bad data, a domain's constraint, and a function's RAISE. */
const RAISED_BY_ROW = /^(22|23|P0)/;
const COUNT_SETTING = 'pg_migrations.count';

/**
 * SQL can't catch an error, so a block tries the rows one by one. Without `counts`, it shows each row
 * that fails as a notice. OFFSET keeps the planner from folding a row's nulls into the expression.
 */
function tryingEachRow({ from, expressions }: NonNullable<Question['computes']>, counts: boolean) {
  const body = [
    '#variable_conflict use_column',
    `DECLARE tried_row ${from.replace(/^ONLY /, '')}%ROWTYPE;${counts ? ' failures bigint := 0;' : ''}`,
    `BEGIN FOR tried_row IN SELECT * FROM ${from} LOOP`,
    `BEGIN PERFORM ${expressions.join(', ')} FROM (SELECT tried_row.* OFFSET 0) AS one_row;`,
    'EXCEPTION WHEN data_exception OR integrity_constraint_violation OR plpgsql_error THEN',
    counts ? 'failures := failures + 1;' : "RAISE NOTICE '%', tried_row;",
    'END; END LOOP;',
    counts ? `PERFORM pg_catalog.set_config('${COUNT_SETTING}', failures::text, true); END` : 'END',
  ].join(' ');
  return doBlock(body, '$rows$');
}

/** Undefined where the rows can't be counted in time. */
async function countRaising(server: Server, { computes, searchPath }: Question) {
  if (!computes) return undefined;
  const rows = await server
    .read(searchPath, async (query) => {
      await query(tryingEachRow(computes, true));
      return query<{ count: string }>('SELECT pg_catalog.current_setting($1) AS count', [
        COUNT_SETTING,
      ]);
    })
    .catch(() => []);
  return rows[0] && Number(rows[0].count);
}

export function notAsked({ at, kind, need }: Question, doubt: string): Finding {
  return { at, kind, status: 'unknown', message: `${need}, but ${doubt}.` };
}

function found(
  question: Question,
  rows: number | undefined,
  fault: string,
  query: string,
): Finding {
  const { at, kind, need, doubtIfFound } = question;
  const count = rows === undefined ? 'at least one row' : counted(rows, 'row');
  const seen = `${need}, and there ${(rows ?? 1) === 1 ? 'is' : 'are'} ${count} ${fault}`;
  return doubtIfFound
    ? { at, kind, status: 'unknown', message: `${seen} now, but ${doubtIfFound}.`, rows, query }
    : { at, kind, status: 'fails', message: `${seen}.`, rows, query };
}

export async function answer(server: Server, question: Question): Promise<Finding> {
  const { at, kind, need, count, computes, doubtIfNone } = question;
  let isParsed = false as boolean;
  try {
    const [row = {}] = await server.read(question.searchPath, async (query) => {
      // The planner drops an unused WITH query. So this only parses it, and no error here holds a row's values.
      await query(`WITH unused AS (${count}) SELECT`);
      isParsed = true;
      return query<Record<string, string>>(count);
    });
    const rows = Number(Object.values(row)[0]);
    if (rows > 0) return found(question, rows, question.fault, question.list);
    if (doubtIfNone) return notAsked(question, doubtIfNone);
    return { at, kind, status: 'passes', message: `${need}.`, rows };
  } catch (error) {
    const interruption = server.interruption(error);
    if (interruption)
      return { ...notAsked(question, interruption), status: 'unfinished', query: count };
    const { code = '', message } = error as DatabaseError;
    if (!isParsed) return notAsked(question, `that can't be asked before the deploy: ${message}`);
    if (!RAISED_BY_ROW.test(code)) return notAsked(question, `asking fails with SQLSTATE ${code}`);
    const list = question.listRaising ?? (computes ? tryingEachRow(computes, false) : count);
    const rows = await countRaising(server, question);
    // The planner may compute a part of the query that the statement itself never comes to.
    if (rows === 0)
      return notAsked(question, `asking fails with SQLSTATE ${code}, though on no row`);
    return found(question, rows, `on which that raises an error (SQLSTATE ${code})`, list);
  }
}
