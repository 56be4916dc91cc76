/** Foreign-data wrappers, their servers, and the user mappings of those. */
import type { DropUserMappingStmt, Node } from 'libpg-query';
import { repeatedIn } from '../faults';
import { roleName, typeNamed } from '../object-names';
import type { MemberChange, ObjectName } from '../objects';
import type { Operation } from '../operations';
import { nodesOf, optionNames } from '../read-nodes';
import type { StatementText } from '../statement-text';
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

function* create(
  source: StatementText,
  target: ObjectName,
  options: Node[] | undefined,
  skips?: boolean,
): Generator<Operation> {
  const members = optionChanges(options).map(({ member }) => member);
  const twice = repeatedIn(members);
  if (twice !== undefined && !skips) source.reject(`${twice} is given twice`);
  yield { kind: 'createObject', ...target, onClash: skips ? 'skip' : 'fail', members };
}

const alter = (target: ObjectName, options?: Node[]): Operation => ({
  kind: 'alterObject',
  ...target,
  changes: optionChanges(options),
});
const wrapper = (name = ''): ObjectName => ({ object: 'foreign-data wrapper', name: { name } });
const server = (name = ''): ObjectName => ({ object: 'server', name: { name } });
const mapping = ({ user, servername }: DropUserMappingStmt): ObjectName => ({
  object: 'user mapping',
  name: { name: roleName(user) },
  within: servername,
});

function* readWrapperFunctions(
  source: StatementText,
  list: Node[] | undefined,
): Generator<Operation> {
  const twice = repeatedIn(optionNames(list));
  if (twice !== undefined) source.reject(`${twice.toUpperCase()} is given twice`);
  yield* supportFunction(list, ['handler'], [], typeNamed('fdw_handler'));
  yield* supportFunction(
    list,
    ['validator'],
    [{ ...typeNamed('text'), array: true }, typeNamed('oid')],
  );
}

export function* readForeignData(source: StatementText, node: Node): Generator<Operation> {
  if ('CreateFdwStmt' in node) {
    yield* readWrapperFunctions(source, node.CreateFdwStmt.func_options);
    yield* create(source, wrapper(node.CreateFdwStmt.fdwname), node.CreateFdwStmt.options);
  } else if ('AlterFdwStmt' in node) {
    const { fdwname, options, func_options: functions } = node.AlterFdwStmt;
    yield* readWrapperFunctions(source, functions);
    yield {
      kind: 'alterObject',
      ...wrapper(fdwname),
      changes: optionChanges(options),
      forgets: functions && 'dependencies',
    };
  } else if ('CreateForeignServerStmt' in node) {
    const { servername, fdwname, options, if_not_exists: skips } = node.CreateForeignServerStmt;
    yield alter(wrapper(fdwname));
    yield* create(source, server(servername), options, skips);
  } else if ('AlterForeignServerStmt' in node) {
    yield alter(
      server(node.AlterForeignServerStmt.servername),
      node.AlterForeignServerStmt.options,
    );
  } else if ('CreateUserMappingStmt' in node) {
    const { servername, options, if_not_exists: skips } = node.CreateUserMappingStmt;
    yield alter(server(servername));
    yield* create(source, mapping(node.CreateUserMappingStmt), options, skips);
  } else if ('AlterUserMappingStmt' in node) {
    yield alter(server(node.AlterUserMappingStmt.servername));
    yield alter(mapping(node.AlterUserMappingStmt), node.AlterUserMappingStmt.options);
  } else if ('DropUserMappingStmt' in node) {
    const { servername, missing_ok: ifExists = false } = node.DropUserMappingStmt;
    if (!ifExists) yield alter(server(servername));
    yield { kind: 'dropObject', ...mapping(node.DropUserMappingStmt), ifExists, cascade: false };
  }
}
