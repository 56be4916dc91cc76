import { Machine } from '../../js/machine';
import type { FoundFile } from '../../js/resolve';
import { dottedName } from '../../js/syntax';
import { isStr, marksOf } from '../../js/text';
import type { Value } from '../../js/values';
import type { Files } from '../../source/files';
import { adoptions } from './adoption';
import {
  declaredMember,
  declareSql,
  isConfigured,
  isSqlTag,
  sendDeclared,
  sqlFragment,
} from './carriers';
import type { Database, ScriptOptions } from './database';
import { matchesTarget } from './dialects';
import { pgFormat } from './pg-format';
import { connect, serverOf } from './server';
import { isStatement } from './sql-shape';
import { fillSqlTemplate } from './sql-template';
import { passToUnknown } from './unknown-senders';

/** Models of packages, by the name that imports them. */
export type Packages = ReadonlyMap<string, () => Value>;

/** An evaluation of one script, in a world where strings may be SQL and a database may get them. */
export function sqlMachine(
  { file, text }: FoundFile,
  files: Files,
  database: Database,
  options: ScriptOptions,
  packages: Packages,
): Machine {
  const machine: Machine = new Machine(file, text, files, {
    annotation: 'sql',
    dispute: "the schema change depends on a condition that can't be known without running it",
    package: (name) => (name === 'pg-format' ? pgFormat() : packages.get(name)?.()),
    unreadable: (span, reason, tables) => database.unreadable(span, reason, tables),
    annotated: declareSql,
    tagged: (m, { tag, quasi }, values, scope) =>
      isSqlTag(m, dottedName(tag))
        ? declareSql(m, fillSqlTemplate(m, quasi, values, scope))
        : undefined,
    passed(m, callee, args) {
      const [first] = args;
      const isUndeclared =
        options.sqlTags.length > 0 && isStr(first) && marksOf(first).length === 0;
      return isUndeclared && isConfigured(m, dottedName(callee))
        ? args.with(0, declareSql(m, first))
        : args;
    },
    member: declaredMember,
    result: (m, name, args) => sqlFragment(m, name, args) ?? adoptions.get(m)?.call?.(name, args),
    escaped: passToUnknown,
    consume: sendDeclared,
    standsAlone: (sql) => isStatement(sql) && /\s/.test(sql),
    equals: matchesTarget,
    aside(action) {
      const server = serverOf(machine);
      const { declared } = server;
      server.declared = [];
      try {
        return action();
      } finally {
        server.declared = declared;
      }
    },
  });
  connect(machine, database, options);
  return machine;
}
