import {
  listedRows,
  mayHoldRows,
  rowLimit,
  type Catalog,
  type Change,
  type ChangeOf,
  type Site,
  type Step,
  type Table,
} from '../catalog';
import type { Cost, Costs } from '../costs';
import type { Migration } from '../history/migration';
import type { Standing } from '../repair/audit/standing';
import type { Settings } from '../settings';
import type { Position } from '../source/lines';
import { printable } from '../source/printable';
import type { Span } from '../source/sql-text';
import { suggestionFor, type Suggestion } from '../repair/suggestions';
import type { Edit } from '../repair/suggestions/edit';
import type { Analysis } from './analysis';
import { isUncommitted } from './locks';
import { refusalsIn } from './refusals';

export interface Finding<MessageId> {
  at: Site | Step | { origin: Span };
  messageId: MessageId;
  data?: Record<string, string | number>;
  cost?: Cost;
  suggest?: Edit[];
  /** Given by a rule about the schema, so that `audit` lists the finding. */
  standing?: Standing;
}

/** What a rule knows of the file as a whole. */
export interface FileContext<Options, MessageId> extends Analysis {
  options: Options;
  report(finding: Finding<MessageId>): void;
}

/** What a rule knows of one migration that is written in the file. */
export interface MigrationContext<Options, MessageId> {
  migration: Migration;
  /** As it stands after the whole history. */
  catalog: Catalog;
  /** The tables that the migration changed, as the whole history leaves them; no partitions. */
  tables: Table[];
  /** The cache notes each file that is read through it. */
  files: Analysis['files'];
  costs: Costs;
  settings: Settings;
  projectTimeout: Analysis['projectTimeout'];
  options: Options;
  changes<Kind extends Change['kind']>(...kinds: Kind[]): ChangeOf<Kind>[];
  /**
   * Whether locking it can hurt: it may hold rows, and isn't known to be small. Given the statement,
   * a table that its own transaction made doesn't count, as nobody else can be waiting for it.
   */
  isBusy(table: Table | undefined, step?: Step): boolean;
  /** A finding that lies in another file is left for the lint of that file. */
  report(finding: Finding<MessageId>): void;
}

/**
 * What the `fix` command does about a finding. It may `split` the migration, make the finding's
 * `suggestion`, set a `timeout`, or print the `steps` of several deploys.
 */
export type Fix = 'split' | 'suggestion' | 'timeout' | 'steps';

export interface RuleDocs {
  description: string;
  preset: 'recommended' | 'strict';
  severity: 'error' | 'warn';
  /** The options that the strict preset gives it. */
  strictOptions?: object;
  /** It makes no sense for SQL in application code. */
  migrationsOnly?: boolean;
  /** It holds queries against the schema, so a new migration may give it findings in unchanged code. */
  judgesQueries?: boolean;
  /** What it reports is itself a reason for the server to refuse a statement. */
  reportsRefusals?: boolean;
  /** By message id. */
  fixes?: Partial<Record<string, Fix>>;
}

/** A finding in the linted file, ready to be shown. */
export interface Problem {
  loc: { start: Position; end: Position };
  messageId: string;
  data: Record<string, string>;
  cost?: Cost;
  /** Its statement never runs, so it isn't shown beside the report that says so. */
  isMoot: boolean;
  /** The statement that it is about, if it is about one. */
  step?: Step;
  fix?: Fix;
  standing?: Standing;
  suggestions(): Suggestion[];
}

export interface PluginRule {
  meta: {
    type: 'problem' | 'suggestion';
    docs: RuleDocs;
    hasSuggestions?: boolean;
    messages: Record<string, string>;
    schema: object[];
  };
  findProblems(analysis: Analysis, options?: object): Problem[];
}

interface RuleDefinition<Options, MessageId extends string> extends RuleDocs {
  messages: Record<MessageId, string>;
  fixes?: Partial<Record<NoInfer<MessageId>, Fix>>;
  suggests?: boolean;
  /** Each option's JSON schema and default. */
  options?: {
    [Name in keyof Options]: { default: Options[Name]; description: string } & Record<
      string,
      unknown
    >;
  };
  check?(context: MigrationContext<Options, MessageId>): void;
  checkFile?(context: FileContext<Options, MessageId>): void;
}

/** Each suggestion searches its file, so in a schema dump only a rule's first findings get one. */
const MAX_SUGGESTED = 100;

function problemOf(
  finding: Finding<string>,
  analysis: Analysis,
  migration?: Migration,
): Omit<Problem, 'isMoot'> {
  const { at, messageId, data = {}, cost, suggest = [] } = finding;
  const texts: Record<string, string> = {};
  for (const name in data) texts[name] = printable(String(data[name]));
  return {
    loc: analysis.locate(at.origin),
    messageId,
    data: texts,
    standing: finding.standing,
    cost,
    suggestions: () =>
      suggest.flatMap((edit) => (migration && suggestionFor(edit, migration, analysis)) ?? []),
  };
}

/** A loop may send the same statement many times. */
function distinct(problems: Problem[]): Problem[] {
  if (problems.length < 2) return problems;
  const keyOf = ({ loc, messageId, data }: Problem) => JSON.stringify([loc.start, messageId, data]);
  return [...new Map(problems.map((problem) => [keyOf(problem), problem])).values()];
}

function isBusy(
  { catalog, costs, settings }: Analysis,
  migration: Migration,
  table?: Table,
  step?: Step,
) {
  if (!table) return !costs.isSmall(table);
  if (!mayHoldRows(table, migration) || costs.isSmall(table)) return false;
  // A new partitioned table may have been given partitions that are in use.
  if (step && !table.partitionBy && isUncommitted(migration, table, step)) return false;
  const listed = costs.knowsSize(table) ? undefined : listedRows(catalog, table);
  return (listed ?? rowLimit(catalog, table)) >= settings.smallTableRows;
}

export function defineRule<MessageId extends string, Options = object>(
  definition: RuleDefinition<Options, MessageId>,
): PluginRule {
  const { messages, options: described = {}, check, checkFile, suggests, ...docs } = definition;
  const entries = Object.entries<{ default: unknown }>(described);
  const defaults = Object.fromEntries(entries.map(([name, option]) => [name, option.default]));

  function findProblems(analysis: Analysis, given?: object): Problem[] {
    const options = (given ? { ...defaults, ...given } : defaults) as Options;
    const { file, catalog, costs, settings } = analysis;
    const problems: Problem[] = [];
    const reporter = (migration?: Migration) => {
      let refusals: Map<Step, unknown> | undefined;
      const isRefused = (step: Step) =>
        !!migration && (refusals ??= refusalsIn(migration, catalog, settings)).has(step);
      return (finding: Finding<MessageId>) => {
        const { at } = finding;
        if (at.origin.file !== file) return;
        const step = 'step' in at ? at.step : 'batch' in at && at;
        const isMoot = !docs.reportsRefusals && step && isRefused(step);
        const suggest = problems.length < MAX_SUGGESTED ? finding.suggest : [];
        const problem = problemOf({ ...finding, suggest }, analysis, migration);
        problems.push({
          ...problem,
          isMoot,
          step: step || undefined,
          fix: docs.fixes?.[finding.messageId],
        });
      };
    };
    checkFile?.({ options, report: reporter(), ...analysis });
    for (const { migration, tables } of analysis.migrations) {
      if (docs.migrationsOnly && migration.isApplication) continue;
      check?.({
        migration,
        catalog,
        tables,
        files: analysis.files,
        costs,
        settings,
        projectTimeout: analysis.projectTimeout,
        options,
        report: reporter(migration),
        changes: <Kind extends Change['kind']>(...kinds: Kind[]) =>
          migration.changes.filter((change): change is ChangeOf<Kind> =>
            kinds.includes(change.kind as Kind),
          ),
        isBusy: (table, step) => isBusy(analysis, migration, table, step),
      });
    }
    return distinct(problems);
  }

  return {
    meta: {
      type: docs.severity === 'error' ? 'problem' : 'suggestion',
      docs,
      hasSuggestions: suggests,
      messages,
      schema:
        entries.length > 0
          ? [{ type: 'object', properties: described, additionalProperties: false }]
          : [],
    },
    findProblems,
  };
}
