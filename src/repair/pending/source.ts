import type { History } from '../../history/history';
import type { Migration } from '../../history/migration';
import { sentBy } from '../../history/sent';
import { isSql } from '../../runners/file-names';
import { Script } from '../../runners/writing/script-text';
import type { WritingSite } from '../../runners/writing/writer';
import { ScriptFile } from './script-file';
import { ScriptSource, type PartName } from './script-source';
import { matchSteps, statementsIn, type Sent } from '../../history/clauses';

/** A pending migration, read for editing. */
export class Source {
  readonly text: string;
  readonly up: Sent[];
  /** Undefined where it can't be read in full. */
  readonly down: Sent[] | undefined;
  readonly script: ScriptFile | undefined;
  /** The one that it starts with, from the project or from an earlier ALTER ROLE. */
  readonly lockTimeout: { seconds?: number } | undefined;

  constructor(
    readonly history: History,
    readonly migration: Migration,
    site: WritingSite,
  ) {
    const { file, runner, steps } = migration;
    const { placeholders } = history.settings;
    this.lockTimeout = history.lockTimeout ?? (migration.lockTimeout ? {} : undefined);
    this.text = history.disk.read(file) ?? '';
    const read = (text: string, part: PartName) => {
      const { pieces, unread } = sentBy(history, migration, text, part);
      return { statements: pieces.flatMap((sql) => statementsIn(sql, placeholders)), unread };
    };
    const before = { up: read(this.text, 'up'), down: read(this.text, 'down') };
    this.up = before.up.statements;
    this.down = before.down.unread === 0 ? before.down.statements : undefined;
    matchSteps(this.up, steps);
    const readEdited = (text: string, part: PartName) => {
      const { statements, unread } = read(text, part);
      return unread > before[part].unread ? undefined : statements;
    };
    this.script = isSql(file)
      ? undefined
      : new ScriptFile(
          new ScriptSource(file, this.text),
          runner,
          new Script(site),
          placeholders,
          readEdited,
        );
  }
}
