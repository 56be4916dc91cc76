/** The `name = value` lists that define types, aggregates, operators and other rare objects. */
import type { Node } from 'libpg-query';
import { typeNamed } from '../object-names';
import type { OperationOf, TypeReference } from '../operations';
import { findOption, readObjectName, readType } from '../read-nodes';

export function typeOption(
  list: Node[] | undefined,
  ...names: string[]
): TypeReference | undefined {
  const value = findOption(list, ...names);
  return (
    value &&
    ('TypeName' in value ? readType(value.TypeName) : typeNamed(readObjectName(value).name))
  );
}

/** The use of the function that is given under one of the names, which must take these types. */
export function supportFunction(
  list: Node[] | undefined,
  names: string[],
  inputs: TypeReference[],
  returns?: TypeReference,
): OperationOf<'useFunction'>[] {
  const value = findOption(list, ...names);
  return value ? [{ kind: 'useFunction', name: readObjectName(value), inputs, returns }] : [];
}
