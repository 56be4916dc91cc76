/** NOT NULL, which from version 18 is a constraint with a name, and can be NOT VALID or NO INHERIT. */
import type { Versions } from '../../sql/demands/model';
import { keyNames, primaryKeyOf, replicaIndexOf } from '../index-facts';
import type { Column, Table } from '../model';
import { notNullConstraintNamed } from '../not-null';
import { named, type Hearing } from './hearing';
import { parentsOf } from './inheritance';
import { findColumn } from './lookups';

const FROM_18 = { refusedFrom: 18 };

export function vetDropNotNull(
  hearing: Hearing,
  table: Table,
  { name, generation }: Column,
  versions?: Versions,
): void {
  const { knows } = hearing;
  const what = named(table, name);
  const stays = 'so it must stay NOT NULL';
  for (const [index, role] of [
    [primaryKeyOf(table), 'the primary key'],
    [replicaIndexOf(table), 'the replica identity'],
  ] as const) {
    if (index && knows.key(table, index) && keyNames(index).includes(name)) {
      hearing.refuse(`${what} is in ${role}, ${stays}`, undefined, {
        ...versions,
        keepsNotNull: true,
      });
    }
  }
  if (generation === 'identity')
    hearing.refuse(`${what} is an identity column, ${stays}`, undefined, versions);
  for (const parent of parentsOf(hearing, table)) {
    const theirs = knows.column(parent, name);
    if (!theirs?.notNull || theirs.notNullAlone) continue;
    hearing.refuse(`${what} is NOT NULL in ${named(parent)}, ${stays}`, undefined, {
      refusedFrom: parent.partitionBy ? versions?.refusedFrom : 18,
    });
  }
}

export function vetNotNullName(hearing: Hearing, table: Table, name: string | undefined): void {
  const owner = name === undefined ? name : notNullConstraintNamed(table, name);
  if (owner?.notNullName && hearing.knows.column(table, owner.name))
    hearing.refuse(
      `the constraint \`${owner.notNullName}\` of ${named(table)} already exists`,
      undefined,
      { ...FROM_18, duplicate: true },
    );
}

/** A column has one such constraint, so a new one must agree with the old. A primary key asks for one too. */
export function vetAddNotNull(
  hearing: Hearing,
  table: Table,
  column: string,
  wanted: { name?: string; noInherit?: boolean; notValid?: boolean; validates?: boolean },
): void {
  findColumn(hearing, table, column);
  for (const member of wanted.noInherit ? [table] : hearing.session.family(table)) {
    const old = hearing.knows.column(member, column);
    if (!old || !(old.notNull || old.notNullAddedAt)) continue;
    const what = `${named(member, column)} is already NOT NULL`;
    if (!old.notNullAlone !== !wanted.noInherit)
      hearing.refuse(
        `${what}, ${old.notNullAlone ? 'with' : 'without'} NO INHERIT`,
        undefined,
        FROM_18,
      );
    if (old.notNullAddedAt && !wanted.notValid && !wanted.validates)
      hearing.refuse(`${what}, but NOT VALID`, 'Validate that constraint.', FROM_18);
    const isRenamed =
      wanted.name !== undefined && notNullConstraintNamed(member, wanted.name) === undefined;
    if (isRenamed && member.id === table.id && old.site?.step !== hearing.session.step)
      hearing.refuse(`${what}, under another name`, undefined, FROM_18);
  }
}
