/** Rewrites the migrations of one history in memory, and keeps a rewrite only if the linter vouches for it. */
import type { Step } from '../../catalog';
import { describeSchema } from '../../catalog/describe';
import type { History } from '../../history/history';
import type { Problem } from '../../lint/rule';
import { planFor, type PlannedIndex } from '../../repair/audit/plan';
import { NoCure, rewrite, withTimeoutAt, type Approach } from '../../repair/pending';
import { DraftedFiles } from '../../source/drafted-files';
import { applied } from '../../source/replacements';
import type { FileConfig } from '../configuration';
import { findingsOf } from '../findings';
import { lintFile } from '../lint';

/** What became of one migration. */
export interface Fixed {
  file: string;
  /** The migrations that now follow it. */
  added: string[];
  isChanged: boolean;
  /** Each is a sentence, and then any lines of code. */
  notes: string[][];
  /** Why something which could have been cured was not. */
  reasons: NoCure[];
}

/** A new migration may itself be rewritten, as when its table no longer counts as new. */
const MAX_DEPTH = 3;
/** How many of the later pending migrations are linted again after each rewrite. */
const LATER_CHECKED = 20;
/** These are tried in turn, until a result passes the checks. */
const APPROACHES: Approach[] = [
  { inPlace: true, dividesDown: true },
  { inPlace: false, dividesDown: true },
  { inPlace: false, dividesDown: false },
];

/** Whether a warning would mean that a rewrite has broken something. A whole down part counts on the new migrations. */
const isAlarm = (rule: string, { dividesDown }: Approach) =>
  rule.endsWith('/no-unreadable-ddl') || (dividesDown && rule.endsWith('/no-failing-rollback'));

const byName = <Each extends { name: string }>(list: readonly Each[]) =>
  list.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));

const withParts = (index: PlannedIndex): PlannedIndex[] => [
  index,
  ...(index.parts ?? []).flatMap(withParts),
];

export class Fixer {
  /** The text that each changed file had. Undefined for a new one. */
  readonly originals = new Map<string, string | undefined>();
  readonly journals = new Set<string>();
  /** Renumbered files, by their new paths. */
  readonly formerPaths = new Map<string, string>();
  /** For each change that has been laid over the history's files, the one that takes it back. */
  #undoing: Map<string, string | undefined>[] = [];
  #moves: ReadonlyMap<string, string>[] = [];
  readonly #newIndexes = new Set<string>();

  /** `pending` are the files that may be changed. */
  constructor(
    readonly history: History,
    readonly pending: Map<string, FileConfig>,
    readonly indexesKeys: boolean,
  ) {}

  #lay(texts: Iterable<[string, string | undefined]>): void {
    const { disk } = this.history;
    const files = new DraftedFiles(disk);
    for (const [file, text] of texts) files.set(file, text);
    this.#undoing.push(new Map(Array.from(files.texts.keys(), (file) => [file, disk.read(file)])));
    disk.lay(files);
    this.history.replay();
  }

  /** Leaves the first `kept` changes. */
  #takeBack(kept = 0): void {
    for (const texts of this.#undoing.splice(kept).reverse()) this.#lay(texts);
    this.#undoing.length = kept;
    if (kept === 0) this.#moves = [];
  }

  #currentPath = (file: string) => this.#moves.reduce((at, moves) => moves.get(at) ?? at, file);

  async #lint(file: string, config: FileConfig) {
    return lintFile(file, this.history.disk.read(file) ?? '', config, false);
  }

  async #problems(file: string, config: FileConfig): Promise<Problem[]> {
    const result = await this.#lint(file, config);
    return findingsOf({ result, config }).flatMap(({ problem }) => problem ?? []);
  }

  /** The rule of each error in the files. */
  async #errors(
    files: readonly string[],
    config: FileConfig,
    approach: Approach,
  ): Promise<string[]> {
    const rules = [];
    for (const file of files) {
      const { messages } = await this.#lint(file, config);
      for (const { severity, ruleId } of messages)
        if (severity === 2 || isAlarm(ruleId ?? '', approach)) rules.push(ruleId ?? '');
    }
    return rules;
  }

  /** Whatever the order in which indexes and constraints came about, and without the indexes that were asked for. */
  #comparable(schema: ReturnType<typeof describeSchema>): string {
    const tables = schema.tables.map((table) => ({
      ...table,
      indexes: byName(table.indexes).filter(({ name }) => !this.#newIndexes.has(name)),
      foreignKeys: byName(table.foreignKeys).map((key) => ({ ...key, indexed: undefined })),
      checks: byName(table.checks),
    }));
    return JSON.stringify(tables);
  }

  #indexesFor(problems: readonly Problem[]): PlannedIndex[] {
    const { catalog, settings } = this.history;
    const keys = problems.flatMap(({ standing }) =>
      standing?.mend?.kind === 'indexKey' ? standing : [],
    );
    const wishes = { rareValues: new Map(), snapshot: settings.snapshot };
    return this.indexesKeys ? planFor(keys, catalog, wishes).indexes : [];
  }

  async #split(
    fixed: Fixed,
    file: string,
    config: FileConfig,
    approach: Approach,
  ): Promise<string[]> {
    const { history } = this;
    const problems = await this.#problems(file, config);
    const faults = new Set<Step>(
      problems.flatMap(({ fix, step }) => (fix === 'split' && step) || []),
    );
    const indexes = this.#indexesFor(problems);
    const migration = history.migrationsIn(file).find((each) => each.file === file);
    if (!migration || faults.size + indexes.length === 0) return [];
    const mayRenumber = (later: string) =>
      [...this.pending.keys()].some((each) => this.#currentPath(each) === later) ||
      fixed.added.includes(later);
    const done = rewrite({ history, migration, faults, indexes, ...approach, mayRenumber });
    for (const { name } of indexes.flatMap(withParts)) this.#newIndexes.add(name);
    this.#lay(done.files.texts);
    this.#moves.push(done.moves);
    if (!done.sendsWhatItShould())
      throw new NoCure('its statements would not all run as they do now');
    fixed.added = [...fixed.added.map((each) => done.moves.get(each) ?? each), ...done.added];
    fixed.notes.push(...done.notes);
    fixed.reasons.push(...done.uncured.values());
    for (const journal of done.journals) this.journals.add(journal);
    return done.added;
  }

  #editFor({ suggestions, fix, step }: Problem, text: string): string | undefined {
    const own = fix === 'timeout' && step ? withTimeoutAt(this.history, step) : undefined;
    const [suggestion] = own === undefined ? suggestions() : [];
    if (!suggestion) return own;
    const [start, end] = suggestion.fix.range;
    return applied(text, [{ start, end, text: suggestion.fix.text }]);
  }

  /** The edits that the editor would offer, for the rules that let `fix` make them. */
  async #applySuggestions(file: string, config: FileConfig): Promise<void> {
    const editable = async () =>
      (await this.#problems(file, config)).filter(
        ({ fix }) => fix === 'suggestion' || fix === 'timeout',
      );
    for (let problems = await editable(); ;) {
      const text = this.history.disk.read(file) ?? '';
      const edited = problems.map((problem) => this.#editFor(problem, text)).find(Boolean);
      if (edited === undefined) return;
      this.#lay([[file, edited]]);
      const left = await editable();
      // An edit that doesn't help would be made again by a second run.
      if (left.length >= problems.length) return this.#takeBack(this.#undoing.length - 1);
      problems = left;
    }
  }

  async #cure(
    fixed: Fixed,
    file: string,
    config: FileConfig,
    approach: Approach,
    depth = 0,
  ): Promise<void> {
    const added = depth < MAX_DEPTH ? await this.#split(fixed, file, config, approach) : [];
    // What has left a file may have hidden another fault in it.
    for (const each of added.length > 0 ? [file, ...added] : []) {
      const { length } = this.#undoing;
      await this.#cure(fixed, this.#currentPath(each), config, approach, depth + 1).catch(
        async (error: unknown) => {
          if (!(error instanceof NoCure) || this.#undoing.length > length) throw error;
          fixed.reasons.push(error);
          await this.#applySuggestions(this.#currentPath(each), config);
        },
      );
    }
    await this.#applySuggestions(file, config);
  }

  /** Throws `NoCure` if anything is wrong with the result. */
  async #attempt(fixed: Fixed, config: FileConfig, approach: Approach): Promise<void> {
    const order = this.history.entries
      .map(({ file }) => file)
      .filter((file) => this.pending.has(file));
    const checked = order.slice(order.indexOf(fixed.file)).slice(0, LATER_CHECKED + 1);
    const errors = await this.#errors(checked, config, approach);
    const before = describeSchema(this.history.catalog);
    await this.#cure(fixed, fixed.file, config, approach);
    if (this.#undoing.length === 0) return;
    if (this.#comparable(before) !== this.#comparable(describeSchema(this.history.catalog)))
      throw new NoCure('the result would not have the same schema');
    const after = await this.#errors(
      [...checked.map(this.#currentPath), ...fixed.added],
      config,
      approach,
    );
    const count = (rules: string[], rule: string) => rules.filter((each) => each === rule).length;
    const worse = after.find((rule) => count(after, rule) > count(errors, rule));
    if (worse)
      throw new NoCure(`the result would have a new finding of ${worse.replace(/.*\//, '')}`);
  }

  #keep({ added }: Fixed, config: FileConfig): void {
    for (const [file, text] of this.#undoing.flatMap((texts) => [...texts]))
      if (!this.originals.has(file)) this.originals.set(file, text);
    for (const [file, own] of [...this.pending]) {
      const now = this.#currentPath(file);
      if (now === file) continue;
      this.pending.delete(file);
      this.formerPaths.set(now, this.formerPaths.get(file) ?? file);
      this.pending.set(now, own);
    }
    for (const file of added) this.pending.set(file, config);
    this.#undoing = [];
    this.#moves = [];
  }

  async #fix(file: string, config: FileConfig): Promise<Fixed> {
    let reasons: NoCure[] = [];
    for (const approach of APPROACHES) {
      const fixed: Fixed = { file, added: [], isChanged: false, notes: [], reasons: [] };
      try {
        await this.#attempt(fixed, config, approach);
      } catch (error) {
        if (!(error instanceof NoCure)) throw error;
        reasons = [error];
        this.#takeBack();
        continue;
      }
      const isChanged = this.#undoing.length > 0;
      this.#keep(fixed, config);
      return { ...fixed, isChanged };
    }
    return { file, added: [], isChanged: false, notes: [], reasons };
  }

  /** In the history's order, as a cure may part a later migration from an earlier one's locks. */
  async fixAll(): Promise<Fixed[]> {
    const all: Fixed[] = [];
    const done = new Set<string>();
    for (;;) {
      const next = this.history.entries.find(
        ({ file }) => this.pending.has(file) && !done.has(file),
      );
      const config = next && this.pending.get(next.file);
      if (!next || !config) return all;
      const problems = await this.#problems(next.file, config);
      const isWorthTrying =
        problems.some(({ fix }) => fix && fix !== 'steps') || this.#indexesFor(problems).length > 0;
      const fixed = isWorthTrying ? await this.#fix(next.file, config) : undefined;
      for (const file of [next.file, ...(fixed?.added ?? [])]) done.add(file);
      if (fixed) all.push(fixed);
    }
  }
}
