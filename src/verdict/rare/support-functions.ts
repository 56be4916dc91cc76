/** The functions that aggregates, operators, operator classes, base types and foreign-data wrappers are built on. */
import { builtInCast } from '../../catalog/built-ins';
import { supportCandidates } from '../../catalog/routine-lookups';
import { isPseudo, isSame, writtenType } from '../../catalog/typing/types';
import type { SupportFunction } from '../../sql/objects';
import type { Judge } from '../judge';
import { refuseMissing } from '../lookups';

export function checkSupportFunction(judge: Judge, support: SupportFunction): void {
  const { exists, types, found, isSure, result } = supportCandidates(judge.session, support);
  if (!exists) return refuseMissing(judge, 'call', support.name, 'function');
  if (!isSure) return;
  const what = `the function \`${support.name.name}\``;
  const given = types.map((type) => type?.text).join(', ');
  if (!found && !types.includes(undefined))
    judge.refuseOn({ needsEmptyStart: true }, `${what} doesn't take (${given})`);

  // Nothing converts the arguments when it is called.
  const converts = found?.inputs.some((wanted, at) => {
    const type = types[at];
    if (!wanted || !type || isPseudo(wanted) || isPseudo(type) || type.category === 'C')
      return false;
    return !isSame(type, wanted) && !builtInCast(type.name, wanted.name)?.binary;
  });
  if (converts)
    judge.refuseOn({ needsEmptyStart: true }, `${what} doesn't take exactly (${given})`);
  const wanted = writtenType(judge.session, support.returns);
  if (result && wanted && !wanted.name.startsWith('any') && !isSame(result, wanted))
    judge.refuse(`${what} must return ${wanted.text}, not ${result.text}`);
}
