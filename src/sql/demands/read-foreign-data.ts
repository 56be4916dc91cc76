/** Foreign-data wrappers, their servers, and the user mappings of those. */
import type { DropUserMappingStmt, Node } from 'libpg-query';
import { nodesOf } from '../read-nodes';
import { fault, repeatedIn, type Demand } from './model';
import type { MemberChange, ObjectName } from './object-model';
import { roleName, typeNamed } from './object-names';
import { definitionOf } from './read-aggregates';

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
  target: ObjectName,
  options: Node[] | undefined,
  skips?: boolean,
): Generator<Demand> {
  const members = optionChanges(options).map(({ member }) => member);
  const twice = repeatedIn(members);
  if (twice !== undefined && !skips) yield fault(`${twice} is given twice`);
  yield { kind: 'create', ...target, onClash: skips ? 'skip' : 'fail', members };
}

const alter = (target: ObjectName, options?: Node[]): Demand => ({
  kind: 'alter',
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

function* wrapperFunctions(list: Node[] | undefined): Generator<Demand> {
  const { support } = definitionOf(list);
  const twice = repeatedIn(nodesOf(list, 'DefElem').map(({ defname = '' }) => defname));
  if (twice !== undefined) yield fault(`${twice.toUpperCase()} is given twice`);
  yield* support(['handler'], [], { returns: typeNamed('fdw_handler') });
  yield* support(['validator'], [{ ...typeNamed('text'), array: true }, typeNamed('oid')]);
}

export function* readForeignDataDemands(node: Node): Generator<Demand> {
  if ('CreateFdwStmt' in node) {
    yield* wrapperFunctions(node.CreateFdwStmt.func_options);
    yield* create(wrapper(node.CreateFdwStmt.fdwname), node.CreateFdwStmt.options);
  } else if ('AlterFdwStmt' in node) {
    const { fdwname, options, func_options: functions } = node.AlterFdwStmt;
    yield* wrapperFunctions(functions);
    yield {
      kind: 'alter',
      ...wrapper(fdwname),
      changes: optionChanges(options),
      forgets: functions && 'needs',
    };
  } else if ('CreateForeignServerStmt' in node) {
    const { servername, fdwname, options, if_not_exists: skips } = node.CreateForeignServerStmt;
    yield alter(wrapper(fdwname));
    yield* create(server(servername), options, skips);
  } else if ('AlterForeignServerStmt' in node) {
    yield alter(
      server(node.AlterForeignServerStmt.servername),
      node.AlterForeignServerStmt.options,
    );
  } else if ('CreateUserMappingStmt' in node) {
    const { servername, options, if_not_exists: skips } = node.CreateUserMappingStmt;
    yield alter(server(servername));
    yield* create(mapping(node.CreateUserMappingStmt), options, skips);
  } else if ('AlterUserMappingStmt' in node) {
    yield alter(server(node.AlterUserMappingStmt.servername));
    yield alter(mapping(node.AlterUserMappingStmt), node.AlterUserMappingStmt.options);
  } else if ('DropUserMappingStmt' in node) {
    const { servername, missing_ok: ifExists = false } = node.DropUserMappingStmt;
    if (!ifExists) yield alter(server(servername));
    yield { kind: 'drop', ...mapping(node.DropUserMappingStmt), ifExists, cascade: false };
  } else if ('CreateForeignTableStmt' in node) {
    yield alter(server(node.CreateForeignTableStmt.servername));
  }
}
