import type { Rule } from 'eslint';
import {
  mayHoldRows,
  type Catalog,
  type ChangeOf,
  type Change,
  type Site,
  type Table,
} from '../catalog';
import type { Cost, Costs } from '../costs';
import { printable } from '../explain/printable';
import type { Migration } from '../history/migration';
import type { Settings } from '../settings';
import type { Span } from '../source/sql-text';
import { suggestionFor } from '../suggest';
import type { Edit } from '../suggest/edit';
import { analysisFor, type Analysis } from './analysis';

/** A setting of the CLI's own: a function that gets the cost behind each report. */
export const COST_LISTENER = 'pg-migrations/cost-listener';
export type CostListener = (report: {
  file: string;
  ruleId: string;
  line: number;
  column: number;
  cost?: Cost;
}) => void;

export interface Finding<MessageId> {
  at: Site | { origin: Span };
  messageId: MessageId;
  data?: Record<string, string | number>;
  cost?: Cost;
  suggest?: Edit[];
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
  costs: Costs;
  settings: Settings;
  options: Options;
  changes<Kind extends Change['kind']>(...kinds: Kind[]): ChangeOf<Kind>[];
  /** Whether locking it can hurt: it may hold rows, and isn't known to be small. */
  isBusy(table: Table | undefined): boolean;
  /** A finding that lies in another file is left for the lint of that file. */
  report(finding: Finding<MessageId>): void;
}

export interface RuleDocs {
  description: string;
  preset: 'recommended' | 'strict';
  severity: 'error' | 'warn';
  /** The options that the strict preset gives it. */
  strictOptions?: object;
  /** It makes no sense for SQL in application code. */
  migrationsOnly?: boolean;
}

export type PluginRule = Rule.RuleModule & { meta: { docs: RuleDocs } };

interface RuleDefinition<Options, MessageId extends string> extends RuleDocs {
  messages: Record<MessageId, string>;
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

function reporter<MessageId extends string>(context: Rule.RuleContext, analysis: Analysis) {
  const made = new Set<string>();
  return (
    { at: { origin }, messageId, data = {}, cost, suggest = [] }: Finding<MessageId>,
    migration?: Migration,
  ) => {
    // A loop may send the same statement many times.
    const key = origin.file === analysis.file && JSON.stringify([origin.start, messageId, data]);
    if (!key || made.has(key)) return;
    made.add(key);
    const loc = analysis.locate(origin);
    const texts = Object.entries(data).map(([name, value]) => [name, printable(String(value))]);
    const suggestions = suggest.flatMap(
      (edit) => (migration && suggestionFor(edit, migration, analysis)) ?? [],
    );
    context.report({
      loc,
      messageId,
      data: Object.fromEntries(texts) as Record<string, string>,
      suggest: suggestions,
    });
    const listener = context.settings[COST_LISTENER] as CostListener | undefined;
    listener?.({ file: analysis.file, ruleId: context.id, ...loc.start, cost });
  };
}

export function defineRule<MessageId extends string, Options = object>(
  definition: RuleDefinition<Options, MessageId>,
): PluginRule {
  const { messages, options: described = {}, check, checkFile, suggests, ...docs } = definition;
  const entries = Object.entries<{ default: unknown }>(described);
  const defaults = Object.fromEntries(entries.map(([name, option]) => [name, option.default]));

  function run(context: Rule.RuleContext, analysis: Analysis): void {
    const options = { ...defaults, ...(context.options[0] as object) } as Options;
    const report = reporter<MessageId>(context, analysis);
    const { catalog, costs, settings } = analysis;
    checkFile?.({ ...analysis, options, report });
    for (const { migration, tables } of analysis.migrations) {
      if (docs.migrationsOnly && migration.runner === 'application') continue;
      check?.({
        migration,
        catalog,
        tables,
        costs,
        settings,
        options,
        report: (finding) => report(finding, migration),
        changes: <Kind extends Change['kind']>(...kinds: Kind[]) =>
          migration.changes.filter((change): change is ChangeOf<Kind> =>
            kinds.includes(change.kind as Kind),
          ),
        isBusy: (table) => (!table || mayHoldRows(table, migration.file)) && !costs.isSmall(table),
      });
    }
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
    // All that a rule needs is known before the tree is walked, so it listens to no node.
    create(context) {
      const analysis = analysisFor(context);
      if (analysis) run(context, analysis);
      return {};
    },
  };
}
