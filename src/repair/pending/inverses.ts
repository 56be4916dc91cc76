/** What a clause does to which object, in a form that tells which clause undoes it. */
import type { Alteration, Operation } from '../../sql/operations';
import type { Clause } from '../../history/clauses';

function ofAlteration(table: string, alteration: Alteration): string[] {
  if (alteration.kind === 'addColumn') return [`+${table}.${alteration.column.name}`];
  if (alteration.kind === 'dropColumn') return [`-${table}.${alteration.column}`];
  if (alteration.kind === 'addConstraint') return [`+${alteration.constraint.name}`];
  if (alteration.kind === 'dropConstraint') return [`-${alteration.name}`];
  return 'column' in alteration ? [`~${table}.${alteration.column}`] : [];
}

function ofOperation(operation: Operation): string[] {
  switch (operation.kind) {
    case 'createTable':
    case 'createFromQuery':
    case 'createSequence':
      return [`+${operation.table.name}`];
    case 'createIndex':
      return [`+${operation.index.name}`];
    case 'createEnum':
      return [`+${operation.type.name}`];
    case 'createRoutine':
      return [`+${operation.definition.name.name}`];
    case 'dropRoutine':
      return [`-${operation.routine.name.name}`];
    case 'dropIndex':
    case 'dropRelation':
    case 'dropType':
      return operation.names.map(({ name }) => `-${name}`);
    case 'createObject':
    case 'dropObject':
      return operation.table
        ? [
            `${operation.kind === 'createObject' ? '+' : '-'}${operation.object} ${operation.name.name}`,
          ]
        : [];
    case 'renameRelation':
    case 'renameType':
      return [`>${operation.name.name}>${operation.to}`];
    case 'renameColumn':
    case 'renameConstraint':
      return [`>${operation.name}>${operation.to}`];
    default:
      return [];
  }
}

/** `+name` makes an object, `-name` drops it, `~table.column` changes a column, and `>from>to` renames. */
export function effectsOf({ command: { operations }, alteration, column }: Clause): string[] {
  const [first] = operations;
  if (column !== undefined) return [];
  return alteration && first?.kind === 'alterTable'
    ? ofAlteration(first.table.name, alteration)
    : operations.flatMap(ofOperation);
}

export function inverseOf(effect: string): string {
  if (effect.startsWith('>')) return `>${effect.slice(1).split('>').reverse().join('>')}`;
  return effect.replace(/^[+-]/, (sign) => (sign === '+' ? '-' : '+'));
}
