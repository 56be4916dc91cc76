/** Reads constraints, and the keys of indexes. */
import type { Constraint, IndexElem, Node } from 'libpg-query';
import type { Origin } from '../source/sql-text';
import { SYSTEM_COLUMNS } from './column-types';
import { columnsIn } from './expression';
import type { ConstraintDefinition, Expression, IndexElement } from './operations';
import { nodesOf, readExpression, readObjectName, readRelation, readStrings } from './read-nodes';
import { readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';
import { validateStorageOptions } from './storage-options';

/** A key of an index, a partitioned table or statistics, as `place` says. */
export function readKeyExpression(
  source: StatementText,
  { name, expr }: { name?: string; expr?: Node },
  place: string,
): Expression {
  return expr ? readStoredExpression(source, expr, place) : { kind: 'column', name: name ?? '' };
}

export function readIndexElement(source: StatementText, element: IndexElem): IndexElement {
  const descending = element.ordering === 'SORTBY_DESC';
  const nulls = element.nulls_ordering ?? 'SORTBY_NULLS_DEFAULT';
  const collated = element.expr && 'CollateClause' in element.expr && element.expr.CollateClause;
  return {
    expression: readKeyExpression(source, collated ? { expr: collated.arg } : element, 'an index'),
    operatorClass: readStrings(element.opclass).at(-1),
    collation: readStrings(element.collation ?? (collated ? collated.collname : [])).at(-1),
    descending,
    nullsFirst: nulls === 'SORTBY_NULLS_DEFAULT' ? descending : nulls === 'SORTBY_NULLS_FIRST',
  };
}

/** A check, or the expression of a generated column. */
export function readRowExpression(source: StatementText, node: Node, place: string): Expression {
  const expression = readStoredExpression(source, node, place);
  const system = columnsIn(expression).find(
    (name) => SYSTEM_COLUMNS.has(name) && name !== 'tableoid',
  );
  if (system) source.reject(`a stored expression can't use the system column \`${system}\``);
  return expression;
}

function validateForeignKey(source: StatementText, key: Constraint, columns: string[]): void {
  const { pk_attrs: referenced, fk_with_period: hasPeriod } = key;
  if (referenced && !hasPeriod !== !key.pk_with_period)
    source.reject('PERIOD must stand on both sides of a foreign key');
  if (hasPeriod && (key.fk_upd_action !== 'a' || key.fk_del_action !== 'a'))
    source.reject('a foreign key with PERIOD can have no action');
  if (referenced && referenced.length !== columns.length)
    source.reject("the foreign key's two lists of columns differ in length");
  const unset = readStrings(key.fk_del_set_cols).find((name) => !columns.includes(name));
  if (unset !== undefined)
    source.reject(`ON DELETE SET names \`${unset}\`, which isn't in the key`);
}

/** `column` is given for a constraint that is written inside a column's definition. */
export function readConstraint(
  source: StatementText,
  constraint: Constraint,
  origin: Origin,
  column?: string,
): ConstraintDefinition | undefined {
  const { contype, conname: name, where_clause: where } = constraint;
  const columns = (list: Node[] | undefined) =>
    column === undefined ? readStrings(list) : [column];
  const notValid = constraint.skip_validation ?? false;
  // In a column's definition, NOT ENFORCED is a node of its own.
  const notEnforced = column === undefined && !constraint.is_enforced;
  const noInherit = constraint.is_no_inherit ?? false;
  if (notEnforced && /CHECK|FOREIGN/.test(contype ?? '')) source.needsVersion(18, 'NOT ENFORCED');
  source.rejectRepeat(
    readStrings(constraint.keys ?? constraint.pk_attrs),
    (twice) => `the key lists \`${twice}\` twice`,
  );
  switch (contype) {
    case 'CONSTR_PRIMARY':
    case 'CONSTR_UNIQUE':
    case 'CONSTR_EXCLUSION': {
      const elements = constraint.exclusions
        ? nodesOf(constraint.exclusions, 'List').flatMap(({ items }) => nodesOf(items, 'IndexElem'))
        : columns(constraint.keys).map((key) => ({ name: key }));
      const method = constraint.access_method ?? (constraint.without_overlaps ? 'gist' : 'btree');
      if (constraint.without_overlaps && elements.length < 2)
        source.reject('a key needs another column before WITHOUT OVERLAPS');
      validateStorageOptions(source, method, constraint.options);
      return {
        kind:
          contype === 'CONSTR_PRIMARY' ? 'primary' : constraint.exclusions ? 'exclusion' : 'unique',
        name,
        origin,
        usingIndex: constraint.indexname,
        deferrable: constraint.deferrable ?? false,
        index: {
          method,
          unique: contype !== 'CONSTR_EXCLUSION',
          nullsNotDistinct: constraint.nulls_not_distinct ?? false,
          keys: elements.map((element) => readIndexElement(source, element)),
          include: readStrings(constraint.including),
          predicate: where && readExpression(where),
          temporal: constraint.without_overlaps,
          operators:
            constraint.exclusions &&
            nodesOf(constraint.exclusions, 'List').map(
              ({ items }) => readObjectName(items?.[1]).name,
            ),
        },
      };
    }
    case 'CONSTR_FOREIGN':
      validateForeignKey(source, constraint, columns(constraint.fk_attrs));
      return {
        kind: 'foreign',
        name,
        origin,
        columns: columns(constraint.fk_attrs),
        references: readRelation(constraint.pktable),
        referencedColumns: readStrings(constraint.pk_attrs),
        deferred: constraint.initdeferred ?? false,
        onUpdate: constraint.fk_upd_action ?? 'a',
        onDelete: constraint.fk_del_action ?? 'a',
        temporal: constraint.fk_with_period ?? false,
        notValid,
        notEnforced,
      };
    case 'CONSTR_CHECK':
      return (
        constraint.raw_expr && {
          kind: 'check',
          name,
          origin,
          expression: readRowExpression(source, constraint.raw_expr, 'a check'),
          notValid,
          noInherit,
          notEnforced,
        }
      );
    case 'CONSTR_NOTNULL':
      source.needsVersion(18, 'NOT NULL as a table constraint', 'Use CHECK (… IS NOT NULL).');
      return {
        kind: 'notNull',
        name,
        origin,
        column: columns(constraint.keys)[0] ?? '',
        notValid,
        noInherit,
      };
    default:
      return undefined;
  }
}
