import type { Machine } from '../../js/machine';
import { promiseMethod, toPromise } from '../../js/promises';
import { join, Text, type Str } from '../../js/text';
import { Host, knownString, Native, record, unknown, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { serverOf } from '../script/server';
import { possibleTables } from '../script/unknown-senders';
import { linkOf, type Link } from './compiler';
import { Raw } from './raw';
import { compileStep, compilesToDdl, runStep, type Step } from './schema-step';

const QUESTIONS = new Set(['hasTable', 'hasColumn']);
const IGNORED = new Set(['queryContext', 'connection', 'debug', 'options', 'on']);

/** `knex.schema`. Like the real one, it sends nothing until it is awaited. */
export class SchemaBuilder extends Host {
  private readonly steps: Step[] = [];
  private schema: Value;

  constructor(
    private link: Link,
    private readonly connection: Host,
  ) {
    super();
  }

  get(name: string): Value {
    if (name === 'toString' || name === 'toQuery') return new Native((_, m) => this.toText(m));
    if (name === 'toSQL') {
      return new Native((_, m) => this.statements(m).map((sql) => record({ sql, bindings: [] })));
    }
    return (
      promiseMethod(name, (m) => toPromise(m, this)) ??
      new Native((args, m) => {
        if (name === 'withSchema') [this.schema] = args;
        else if (name === 'transacting') this.link = linkOf(args[0]) ?? this.link;
        else if (!IGNORED.has(name)) this.steps.push({ method: name, args, site: m.site });
        if (this.steps.length > 0) serverOf(m).expect(this);
        return this;
      })
    );
  }

  /** For migrations that edit the SQL before they send it, as to add PARTITION BY. */
  private statements(m: Machine): Str[] {
    const { link, connection, schema } = this;
    serverOf(m).waiting.delete(this);
    return this.steps.flatMap((step): Str[] => {
      const { method, args, site } = step;
      if (method === 'raw') return [new Raw(link, args[0], args[1], site).toText(m)];
      if (!compilesToDdl(method)) return [UNKNOWN];
      return m
        .at(site ?? m.site, () => compileStep(m, step, { link, connection, schema }))
        .map(({ text, segments }) => new Text(text, segments));
    });
  }

  override toText(m: Machine): Str {
    return join(this.statements(m), ';\n');
  }

  override call(args: Value[], m: Machine): Value {
    const problem = "`schema` isn't a function, so this throws";
    serverOf(m).fail(m.headSpan, { problem }, possibleTables(args.slice(0, 1)));
    return unknown;
  }

  override handle() {
    return { name: 'the schema builder', subjects: [] };
  }

  override isStatement(): boolean {
    return this.steps.some(({ method }) => !QUESTIONS.has(method));
  }

  /** Knex passes these names as values, so `wrapIdentifier` doesn't apply to them. */
  private answer(m: Machine, { method, args }: Step): Value {
    const [table, column] = args.map(knownString);
    const schema = knownString(this.schema);
    const asked = method === 'hasTable' ? undefined : column;
    if (!table || (method === 'hasColumn' && !column) || (this.schema && !schema)) return unknown;
    return serverOf(m).has(table, asked, schema) ?? unknown;
  }

  private perform(m: Machine, step: Step): Value {
    const { link, connection, schema } = this;
    const { method, args, site } = step;
    if (QUESTIONS.has(method)) return this.answer(m, step);
    if (method === 'raw') return new Raw(link, args[0], args[1], site).start(m);
    if (compilesToDdl(method)) runStep(m, step, { link, connection, schema });
    else {
      const reason = `\`${method}\` isn't a method of Knex's schema builder`;
      m.outbox.unreadable(m.headSpan, reason, possibleTables(args.slice(0, 1)));
    }
    return unknown;
  }

  override start(m: Machine): Value {
    const results = this.steps
      .splice(0)
      .map((step) => m.at(step.site ?? m.site, () => this.perform(m, step)));
    return results.length === 1 ? results[0] : results;
  }
}
