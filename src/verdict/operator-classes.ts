/** Whether an index method has an operator class for a column's type. */
import { builtInCast, builtInClasses } from '../catalog/built-ins';
import type { Refusal } from '../catalog/checking';
import type { KnownType } from '../catalog/typing/types';
import type { IndexElement } from '../sql/operations';
import type { Judge } from './judge';

const METHODS = ['btree', 'hash', 'gist', 'gin', 'spgist', 'brin'];
/** pg_trgm's. */
const TRIGRAM_CLASSES = ['gin', 'gist'].map((method) => ({
  method,
  name: `${method}_trgm_ops`,
  type: 'text',
}));

/** Whether a class for `wanted` takes the type as it is stored. */
function takes(wanted: string, { name, array, category, labels }: KnownType): boolean {
  if (array || category === 'A')
    return wanted === 'anyarray' || wanted === name || wanted === `${name}[]`;
  if (category === 'R') return wanted.endsWith('range');
  if (category === 'C') return wanted === 'record';
  return labels
    ? wanted === 'anyenum'
    : wanted === name || builtInCast(name, wanted)?.binary === true;
}

/** btree_gin and btree_gist add classes for most scalars, under the names of the B-tree's. */
function mayBeAdded(method: string, { name, type }: { name?: string; type?: KnownType }): boolean {
  if (method !== 'gin' && method !== 'gist') return false;
  return name === undefined
    ? !(method === 'gist' && type?.name === 'jsonb' && !type.array)
    : !/pattern|trgm|jsonb/.test(name);
}

export function checkOperatorClass(
  judge: Judge,
  method: string,
  { operatorClass: name }: Pick<IndexElement, 'operatorClass'>,
  type: KnownType | undefined,
  more?: Partial<Refusal>,
): void {
  const { knows, catalog } = judge;
  if (
    name === undefined &&
    (!type || builtInClasses(method).some((each) => each.isDefault && takes(each.type, type)))
  )
    return;
  const all = [
    ...METHODS.flatMap((each) => builtInClasses(each).map((entry) => ({ ...entry, method: each }))),
    ...TRIGRAM_CLASSES,
  ];
  const meant = all.filter((each) =>
    name === undefined ? 'isDefault' in each && each.isDefault : each.name === name,
  );
  const fits = meant.some((each) => each.method === method && (!type || takes(each.type, type)));
  if (fits || meant.length === 0 || !METHODS.includes(method) || mayBeAdded(method, { name, type }))
    return;
  const own = catalog.objects('operator class');
  const hasOwn = own.some(
    (each) => each.within === method && (name === undefined ? each.isDefault : each.name === name),
  );
  if (hasOwn || (own.length > 0 && !knows.seesAll())) return;
  if (name !== undefined)
    judge.refuse(
      `${name} is no ${method} operator class${type ? ` for ${type.text}` : ''}`,
      undefined,
      more,
    );
  else if (type)
    judge.refuse(
      `${type.text} has no default operator class for ${method}`,
      type.name === 'json' ? 'Make it jsonb.' : undefined,
      more,
    );
}
