/** Decides which statements leave a pending migration, and what follows it in which transactions. */
import type { Catalog, Change, Step } from '../../catalog';
import type { Migration } from '../../history/migration';
import { isSql } from '../../runners/file-names';
import { withTimeouts } from '../../runners/writing/sql-text';
import { isAtLeast } from '../../simulator';
import { paragraphsOf, stagesOf, type Outside } from '../stages';
import { Curer, NoCure, type Cure, type Surroundings } from './cures';
import { mayPrecede, mustFollow, operationsOf, searchesRows, type Remainder } from './order';
import { replacedIndexes } from './replaced-indexes';
import { wordsIn, type Command, type Sent } from '../../history/clauses';
import { Trim } from './trim';

/** What one migration will hold. */
export interface Part {
  isOutside: boolean;
  /** The file's own statements and the actions, in their order. */
  items: (Sent | Cure)[];
  /** Though it is the first, it has to wait for the locks of an earlier file to go. */
  followsLocks?: boolean;
}

export interface Plan {
  trim: Trim;
  /** The first is the migration itself. */
  parts: Part[];
  /** Why a statement at fault is left as it is. */
  uncured: Map<Step, NoCure>;
}

export interface Request {
  migration: Migration;
  catalog: Catalog;
  statements: readonly Sent[];
  /** The statements that a rule objects to. */
  faults: ReadonlySet<Step>;
  mayNotRun(sent: Sent): boolean;
  outside: Outside;
  /** Further actions, which come last. */
  extra: readonly Omit<Cure, 'from'>[];
}

export const isCure = (item: Sent | Cure): item is Cure => 'subject' in item;
export const curesIn = ({ items }: Part): Cure[] => items.filter(isCure);
export const sentIn = ({ items }: Part): Sent[] =>
  items.filter((item): item is Sent => !isCure(item));

/** Whether it only begins or ends a transaction, or sets a lock_timeout. New migrations see to those themselves. */
export function isFraming(sent: Sent): boolean {
  const operations = operationsOf(sent);
  return (
    operations.length > 0 &&
    operations.every(({ kind }) => /^(begin|commit|setLockTimeout)$/.test(kind))
  );
}

/** Whether later statements of its transaction would scan under its lock, or couldn't use what it adds. */
function needsCommit(item: Sent | Cure): boolean {
  if (isCure(item)) return item.kind === 'brief';
  const blocks = ({ step }: Command) => step?.locks.some(({ mode }) => isAtLeast(mode, 'SHARE'));
  return (
    item.commands.some(blocks) || operationsOf(item).some(({ kind }) => kind === 'addEnumValue')
  );
}

function byHand(cures: readonly Cure[]): string[] {
  return [
    'Take that statement out. Once the rest is deployed, run these by hand, one at a time and outside a transaction:',
    ...withTimeouts(paragraphsOf(cures, 'anything')).flatMap(({ statements }) =>
      statements.map((sql) => `${sql};`),
    ),
    '-- New databases need it too: put the statement into a later migration, with IF NOT EXISTS or another guard, and an eslint-disable-next-line comment.',
  ];
}

class Planner {
  readonly trim = new Trim();
  readonly uncured = new Map<Step, NoCure>();
  readonly first: Part = { isOutside: false, items: [] };
  readonly parts = [this.first];
  /** Where the file's next statement goes. */
  #current = this.first;
  #waiting: Cure[] = [];
  readonly #moved: Remainder[] = [];
  readonly #changes = new Map<Step, Change[]>();
  readonly #around: Surroundings;

  constructor(readonly request: Request) {
    const { migration, catalog, statements, mayNotRun } = request;
    for (const change of migration.changes) {
      const { step } = change.site;
      if (!this.#changes.get(step)?.push(change)) this.#changes.set(step, [change]);
    }
    const qualifiesNames = statements
      .flatMap(operationsOf)
      .some(({ kind }) => kind === 'setSearchPath');
    this.#around = { catalog, trim: this.trim, statements, mayNotRun, qualifiesNames };
  }

  #changesOf({ step }: Command): Change[] {
    return (step && this.#changes.get(step)) ?? [];
  }

  #isFault = ({ step }: Command) => step !== undefined && this.request.faults.has(step);

  /** Leaves the statement whole if any of its cures fails. */
  #curesFor(command: Command, namesInUse?: string[]): Cure[] {
    if (!command.step) return [];
    const { cut, notValid } = this.trim;
    const before = new Set([...cut, ...notValid.keys()]);
    try {
      const cures = new Curer(command, this.#around, namesInUse).cure(this.#changesOf(command));
      if (this.request.outside === 'nothing' && cures.some(({ kind }) => kind === 'concurrent'))
        throw new NoCure(
          `${this.request.migration.runner.title} has no way out of its transaction`,
          byHand(cures),
        );
      return cures;
    } catch (error) {
      if (!(error instanceof NoCure)) throw error;
      for (const clause of [...cut, ...notValid.keys()].filter((each) => !before.has(each))) {
        cut.delete(clause);
        notValid.delete(clause);
      }
      if (this.#isFault(command)) this.uncured.set(command.step, error);
      return [];
    }
  }

  /** An old index has to outlast the build of the one that replaces it, in whichever order they are written. */
  #allCures(): Map<Command, Cure[]> {
    const commands = this.request.statements.flatMap((sent) => sent.commands);
    const replaced = replacedIndexes(commands, (each) => this.#changesOf(each), this.#isFault);
    const early = new Set([...replaced.values()].flat().map(({ command }) => command));
    const cures = new Map<Command, Cure[]>();
    const builtOn = new Set<string | undefined>();
    for (const command of commands.filter((each) => !early.has(each))) {
      const followsBuild = this.#changesOf(command).some(
        (each) =>
          each.kind === 'dropIndex' &&
          each.table &&
          !each.table.partitionBy &&
          builtOn.has(each.table.name),
      );
      if (!this.#isFault(command) && !followsBuild) continue;
      const old = replaced.get(command) ?? [];
      const own = this.#curesFor(
        command,
        old.map(({ name }) => name),
      );
      const drops = own.length > 0 ? old.flatMap((each) => this.#curesFor(each.command)) : [];
      for (const { subject, beforeRetry } of own) if (beforeRetry) builtOn.add(subject.table);
      const isLast = ({ takesName }: Cure) => takesName === true;
      cures.set(command, [...own.filter((each) => !isLast(each)), ...drops, ...own.filter(isLast)]);
    }
    return cures;
  }

  #open(): Part {
    const part = { isOutside: false, items: [] };
    this.parts.push(part);
    return part;
  }

  #placeWaiting(): void {
    const { migration, outside } = this.request;
    const prefersOutside =
      !isSql(migration.file) ||
      migration.runner.transaction === 'deploy' ||
      this.#waiting.some(({ isPreparation }) => isPreparation);
    for (const { isOutside, actions } of stagesOf(this.#waiting, outside, prefersOutside))
      this.parts.push({ isOutside, items: actions });
    this.#waiting = [];
  }

  #partFor(statement: Remainder): Part {
    const { sent } = statement;
    if (isFraming(sent)) return this.first;
    if (this.#waiting.some(({ subject }) => mustFollow(statement, subject))) {
      this.#placeWaiting();
      const last = this.parts.at(-1);
      const { file, runner } = this.request.migration;
      const canShare = last && !last.isOutside && (isSql(file) || runner.scripts?.sendCall);
      this.#current = canShare ? last : this.#open();
    }
    const isFault = sent.commands.some(
      (command) =>
        this.#isFault(command) &&
        this.#changesOf(command).some(({ kind }) => kind === 'query' || kind === 'useNewEnumValue'),
    );
    const { items } = this.#current;
    const isUnderLock = isFault
      ? this.#current === this.first || items.some(needsCommit)
      : searchesRows(statement) && items.filter(isCure).some(needsCommit);
    if (isUnderLock) return (this.#current = this.#open());
    const onlyRowsMoved = this.parts.every(
      (part) => part === this.first || !part.items.some(isCure),
    );
    return !isFault && onlyRowsMoved && mayPrecede(statement, this.#moved)
      ? this.first
      : this.#current;
  }

  plan(): void {
    const { statements, outside, extra } = this.request;
    // A cure may take a clause out of an earlier statement, so all are known before any is placed.
    const cures = this.#allCures();
    for (const sent of statements) {
      let part = this.#current;
      if (!this.trim.empties(sent)) {
        const text = this.trim.textOf(sent);
        const statement = { sent, text, words: wordsIn(text) };
        part = this.#partFor(statement);
        part.items.push(sent);
        if (part !== this.first) this.#moved.push(statement);
      }
      for (const cure of sent.commands.flatMap((command) => cures.get(command) ?? []))
        (cure.isPreparation && outside !== 'anything' ? part.items : this.#waiting).push(cure);
    }
    const from = statements.at(-1);
    if (from) this.#waiting.push(...extra.map((cure) => ({ ...cure, from })));
    this.#placeWaiting();
  }
}

export function planFor(request: Request): Plan {
  const planner = new Planner(request);
  planner.plan();
  return planner;
}
