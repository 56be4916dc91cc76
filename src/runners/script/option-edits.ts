/** Edits to a builder call that takes its options as an object. */
import type { Argument } from 'oxc-parser';
import { memberOf } from '../../js/syntax';
import { insert, type Replacements } from '../../source/replacements';
import type { CallSite } from '../runner';

/**
 * Adds a property to the options of the call, if the call is of one of these methods. `position` gives
 * the options' place among the arguments.
 */
export function addOption(
  { path, text }: CallSite,
  methods: RegExp,
  position: (args: Argument[]) => number,
  property: string,
): Replacements {
  const call = path.findLast(({ type }) => type === 'CallExpression');
  if (call?.type !== 'CallExpression' || !methods.test(memberOf(call)?.name ?? ''))
    return undefined;
  const args = call.arguments;
  const at = position(args);
  const [options, last] = [args[at], args.at(-1)];
  if (!last || args.length < at || args.some(({ type }) => type === 'SpreadElement'))
    return undefined;
  if (!options) return [insert(last.end, `, { ${property} }`)];
  const [key = ''] = property.split(':');
  if (options.type !== 'ObjectExpression' || text.slice(options.start, options.end).includes(key))
    return undefined;
  const final = options.properties.at(-1);
  return [final ? insert(final.end, `, ${property}`) : insert(options.start + 1, ` ${property} `)];
}
