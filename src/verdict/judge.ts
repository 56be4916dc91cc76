/** What every check is given: the catalog to read, and a place for its refusals. */
import path from 'node:path';
import type { Catalog } from '../catalog/catalog';
import type { Refusal } from '../catalog/checking';
import type { Knowledge } from '../catalog/knowledge';
import type { Removal, Site } from '../catalog/model';
import type { Session } from '../catalog/session';
import type { Origin } from '../source/sql-text';
import type { Guard } from '../sql/guards';

export class Judge {
  readonly catalog: Catalog;
  readonly knows: Knowledge;
  readonly guard: Guard | undefined;
  readonly refusals: Refusal[] = [];
  /** The part of the statement that is being checked. */
  origin: Origin | undefined;

  constructor(readonly session: Session) {
    this.catalog = session.catalog;
    this.knows = session.knows;
    this.guard = session.running.guard;
  }

  /** `problem` follows a colon in the message, and `remedy` is a sentence. */
  refuse(problem: string, remedy?: string, more?: Partial<Refusal>): void {
    const { origin, knows } = this;
    this.refusals.push({
      problem,
      remedy,
      origin,
      needsEmptyStart: knows.assumedEmptyStart,
      ...more,
    });
  }

  /** For a refusal that has conditions, such as a version, and no remedy. */
  refuseOn(conditions: Partial<Refusal> | undefined, problem: string): void {
    this.refuse(problem, undefined, conditions);
  }

  /** "in `2_users.sql`", or "earlier in this migration". */
  where({ step: { migration } }: Site): string {
    return migration === this.session.migration
      ? 'earlier in this migration'
      : `in \`${migrationFileName(migration)}\``;
  }

  /** The sentence that says what became of a name. */
  describeRemoval({ site, renamedTo }: Removal): string {
    return `It was ${renamedTo === undefined ? 'dropped' : `renamed to \`${renamedTo}\``} ${this.where(site)}.`;
  }
}

export const withArticle = (noun: string): string =>
  `${/^[aeiou](?!ser)/.test(noun) ? 'an' : 'a'} ${noun}`;

/** A file's name, with its folder where that is what tells it from the others. */
export function migrationFileName(file: string): string {
  const name = path.basename(file);
  return /\d/.test(name) ? name : `${path.basename(path.dirname(file))}/${name}`;
}
