/** Foreign-data wrappers, their servers, and the user mappings of those. */
import type { Node } from 'libpg-query';
import { roleName, typeNamed } from '../object-names';
import { altering, creating, type MemberChange } from '../objects';
import type { Operation } from '../operations';
import { nodesOf, optionNames } from '../read-nodes';
import type { Readers, StatementText } from '../statement-text';
import { supportFunction } from './definition-lists';

const VERBS: Partial<Record<string, MemberChange['verb']>> = {
  DEFELEM_SET: 'keep',
  DEFELEM_DROP: 'drop',
};

function optionChanges(options: Node[] | undefined): MemberChange[] {
  return nodesOf(options, 'DefElem').map(({ defname = '', defaction = '' }) => ({
    verb: VERBS[defaction] ?? 'add',
    member: `the option \`${defname}\``,
  }));
}

function readOptions(source: StatementText, options: Node[] | undefined, ifNotExists?: boolean) {
  const members = optionChanges(options).map(({ member }) => member);
  if (!ifNotExists) source.rejectRepeat(members, (twice) => `${twice} is given twice`);
  return { members, onClash: ifNotExists ? 'skip' : 'fail' } as const;
}

function readWrapperFunctions(source: StatementText, list: Node[] | undefined): Operation[] {
  const validated = [{ ...typeNamed('text'), array: true }, typeNamed('oid')];
  source.rejectRepeat(optionNames(list), (twice) => `${twice.toUpperCase()} is given twice`);
  return [
    ...supportFunction(list, ['handler'], [], typeNamed('fdw_handler')),
    ...supportFunction(list, ['validator'], validated),
  ];
}

export const FOREIGN_DATA_READERS: Readers = {
  CreateFdwStmt: (source, { fdwname, func_options: functions, options }) => [
    ...readWrapperFunctions(source, functions),
    creating('foreign-data wrapper', fdwname, readOptions(source, options)),
  ],
  AlterFdwStmt: (source, { fdwname, func_options: functions, options }) => [
    ...readWrapperFunctions(source, functions),
    altering('foreign-data wrapper', fdwname, {
      changes: optionChanges(options),
      forgets: functions && 'dependencies',
    }),
  ],
  CreateForeignServerStmt: (source, { servername, fdwname, options, if_not_exists: skips }) => [
    altering('foreign-data wrapper', fdwname),
    creating('server', servername, readOptions(source, options, skips)),
  ],
  AlterForeignServerStmt: (_, { servername, options }) => [
    altering('server', servername, { changes: optionChanges(options) }),
  ],
  CreateUserMappingStmt: (source, { user, servername: within, options, if_not_exists: skips }) => [
    altering('server', within),
    creating('user mapping', roleName(user), { within, ...readOptions(source, options, skips) }),
  ],
  AlterUserMappingStmt: (_, { user, servername: within, options }) => [
    altering('server', within),
    altering('user mapping', roleName(user), { within, changes: optionChanges(options) }),
  ],
  *DropUserMappingStmt(_, { user, servername: within, missing_ok: ifExists = false }) {
    const name = { name: roleName(user) };
    if (!ifExists) yield altering('server', within);
    yield { kind: 'dropObject', object: 'user mapping', name, within, ifExists, cascade: false };
  },
};
