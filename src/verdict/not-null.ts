/** NOT NULL, which from version 18 is a constraint with a name, and can be NOT VALID or NO INHERIT. */
import { keyNames, primaryKeyOf, replicaIndexOf } from '../catalog/index-facts';
import type { Column, Table } from '../catalog/model';
import { notNullConstraintNamed } from '../catalog/not-null';
import { named } from '../catalog/records';
import type { Versions } from '../sql/faults';
import { parentsOf } from './family';
import type { Judge } from './judge';
import { findColumn } from './lookups';

const FROM_18 = { refusedFrom: 18 };

export function checkDropNotNull(
  judge: Judge,
  table: Table,
  { name, generation }: Column,
  versions?: Versions,
): void {
  const { knows } = judge;
  const what = named(table, name);
  const stays = 'so it must stay NOT NULL';
  for (const [index, role] of [
    [primaryKeyOf(table), 'the primary key'],
    [replicaIndexOf(table), 'the replica identity'],
  ] as const) {
    if (index && knows.key(table, index) && keyNames(index).includes(name)) {
      judge.refuseOn({ ...versions, keepsNotNull: true }, `${what} is in ${role}, ${stays}`);
    }
  }
  if (generation === 'identity')
    judge.refuseOn(versions, `${what} is an identity column, ${stays}`);
  for (const parent of parentsOf(judge, table)) {
    const theirs = knows.column(parent, name);
    if (!theirs?.notNull || theirs.notNullAlone) continue;
    judge.refuseOn(
      { refusedFrom: parent.partitionBy ? versions?.refusedFrom : 18 },
      `${what} is NOT NULL in ${named(parent)}, ${stays}`,
    );
  }
}

export function checkNotNullName(judge: Judge, table: Table, name: string | undefined): void {
  const owner = name === undefined ? name : notNullConstraintNamed(table, name);
  if (owner?.notNullName && judge.knows.column(table, owner.name))
    judge.refuseOn(
      { ...FROM_18, duplicate: true },
      `the constraint \`${owner.notNullName}\` of ${named(table)} already exists`,
    );
}

/** A column has one such constraint, so a new one must agree with the old. A primary key asks for one too. */
export function checkAddNotNull(
  judge: Judge,
  table: Table,
  column: string,
  wanted: { name?: string; noInherit?: boolean; notValid?: boolean; validates?: boolean },
): void {
  findColumn(judge, table, column);
  for (const member of wanted.noInherit ? [table] : judge.catalog.family(table)) {
    const old = judge.knows.column(member, column);
    if (!old || !(old.notNull || old.notNullAddedAt)) continue;
    const what = `${named(member, column)} is already NOT NULL`;
    if (!old.notNullAlone !== !wanted.noInherit)
      judge.refuseOn(FROM_18, `${what}, ${old.notNullAlone ? 'with' : 'without'} NO INHERIT`);
    if (old.notNullAddedAt && !wanted.notValid && !wanted.validates)
      judge.refuse(`${what}, but NOT VALID`, 'Validate that constraint.', FROM_18);
    const isRenamed =
      wanted.name !== undefined && notNullConstraintNamed(member, wanted.name) === undefined;
    if (isRenamed && member.id === table.id && old.site?.step !== judge.session.step)
      judge.refuseOn(FROM_18, `${what}, under another name`);
  }
}
