/** One pass over an expression, for its type, the first thing wrong with it, and whether it is immutable. */
import { bareConstant, columnsIn } from '../../sql/expression';
import type { Fault } from '../../sql/faults';
import type { Expression, Name } from '../../sql/operations';
import { isVolatileBuiltIn } from '../../sql/volatility';
import { builtInType } from '../built-ins';
import type { Id } from '../model';
import type { Session } from '../session';
import { isOwnSchema } from '../unknown-names';
import { literalFault } from './literals';
import { mutableCall, mutableCast, mutablePath, type Mutability } from './mutability';
import {
  candidatesFor,
  choose,
  LITERAL,
  mayBeNoCall,
  resultOf,
  typeIn,
  type Argument,
  type Candidate,
} from './overloads';
import {
  builtIn,
  canCast,
  categoryOf,
  convertsImplicitly,
  isPseudo,
  isSame,
  isString,
  takes,
  withArray,
  writtenType,
  type KnownType,
} from './types';

export type ColumnTyper = (column: Expression & { kind: 'column' }) => KnownType | undefined;
type Invocation = Expression & { name: string; args: Expression[] };

export const COMPARISON = /^(=|<>|[<>]=?|(not )?in)$/;
/** Extensions give these no meaning for built-in types, but for intarray's and pg_trgm's. */
const CORE_OPERATOR = /^([-+*/%=]|<>|[<>]=?|!?~~\*?|->>)$/;
/** Few extensions give these one. */
const USUAL_OPERATOR = /^(\|\||!?~\*?|->|#>>?|@>|<@|&&|\?[|&]?)$/;
/** The planner folds these away where an argument is constant, and all that is in them too. */
const FOLDED = /^(coalesce|CaseExpr)/;
const MAX_DEPTH = 200;

/** What isn't in pg_proc, being syntax or a common extension's. None is immutable. */
const UNLISTED = new Map(
  Object.entries({
    timestamptz: 'current_timestamp',
    timestamp: 'localtimestamp',
    date: 'current_date',
    timetz: 'current_time',
    time: 'localtime',
    name: 'user current_role current_catalog',
    uuid: 'uuid_generate_v1 uuid_generate_v1mc uuid_generate_v4',
    text: 'unaccent',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)),
);

const isConstant = (value: Expression | undefined) => !value || columnsIn(value).length === 0;
const spell = (argument: Argument) => typeIn(argument)?.text ?? 'a literal';

export class Analysis {
  fault: (Fault & { needsEmptyStart?: boolean }) | undefined;
  mutability: Mutability | undefined;
  /** The first call of an aggregate, a window function or one that returns a set. */
  unstorable: string | undefined;
  /** The first of the history's functions or operators that it calls. */
  ownRoutine: string | undefined;
  /** The history's functions and operators that it is sure to call. */
  readonly routines: Id[] = [];
  /** The functions called that neither PostgreSQL nor the history defines. */
  readonly unknownCalls: Name[] = [];
  /** The columns that may be converted before they are used. The server stores such a cast as if written. */
  readonly converted = new Set<string>();
  #depth = 0;
  #isFolded = false;

  constructor(
    readonly session: Session,
    readonly typeOfColumn: ColumnTyper,
    /** A constant may stand for a bound value, which has no type of its own. */
    readonly mayBeBound = false,
  ) {}

  typeOf(value: Expression): Argument {
    if (this.#depth > MAX_DEPTH) return undefined;
    if (value.kind === 'column') return this.typeOfColumn(value);
    if (value.kind === 'constant') return this.#constant(value);
    const wasFolded = this.#isFolded;
    this.#isFolded ||=
      value.kind !== 'cast' && FOLDED.test(value.name) && isConstant(value.args[0]);
    this.#depth++;
    const type = value.kind === 'cast' ? this.#cast(value) : this.#compound(value);
    this.#depth--;
    this.#isFolded = wasFolded;
    return type;
  }

  expectBoolean(value: Expression): void {
    const type = typeIn(this.typeOf(value));
    this.fault ??= literalFault(value, builtIn('bool'));
    if (type && !isPseudo(type) && !isSame(type, builtIn('bool')))
      this.fault ??= { problem: `a condition must be boolean, not ${type.text}` };
  }

  #mutates(mutability: Mutability | undefined): void {
    if (!this.#isFolded) this.mutability ??= mutability;
  }

  #constant({ value, type }: Expression & { kind: 'constant' }): Argument {
    if (!this.session.knows.casts()) return undefined;
    if (value === null || (typeof value === 'string' && !type)) return LITERAL;
    if (this.mayBeBound) return undefined;
    if (typeof value === 'boolean') return builtIn('bool');
    if (type === 'bit') return builtIn('bit');
    // A whole number that is held as text may be of any size.
    if (typeof value === 'string')
      return /^[-\d]*\.\d*$/.test(value) ? builtIn('numeric') : undefined;
    return builtIn(
      !Number.isInteger(value)
        ? 'numeric'
        : value >= -(2 ** 31) && value < 2 ** 31
          ? 'int4'
          : Math.abs(value) < 2 ** 63
            ? 'int8'
            : 'numeric',
    );
  }

  #cast({ type, args: [value] }: Expression & { kind: 'cast' }): Argument {
    const [from, to] = [typeIn(this.typeOf(value)), writtenType(this.session, type)];
    this.fault ??= literalFault(value, to);
    if (!from || !to || isPseudo(to)) return to && isPseudo(to) ? undefined : to;
    if (!canCast(from, to))
      this.fault ??= {
        problem: `there is no cast from ${from.text} to ${to.text}`,
        remedy: 'Try one through text.',
      };
    // The cast of ARRAY[…] goes to its elements, which may be literals.
    if (!isConstant(value) && !(value.kind === 'call' && value.name === 'array'))
      this.#mutates(mutableCast(from, to));
    return to;
  }

  #compound(value: Invocation): Argument {
    const { kind, name, args } = value;
    if (kind === 'operator') return this.#operator(value);
    if (kind === 'other' && name.startsWith('CaseExpr')) return this.#case(args);
    const types = args.map((arg) => this.typeOf(arg));
    if (kind === 'other') {
      if (name.startsWith('JsonFuncExpr')) this.#mutates(mutablePath(args));
      const [type] = name.startsWith('CollateClause') ? types : [];
      const known = typeIn(type);
      if (known && !takes(known, 'collation'))
        this.fault ??= { problem: `${known.text} has no collation` };
      return known;
    }
    if (/^(coalesce|greatest|least)$/.test(name))
      return this.#common(args, types, name.toUpperCase());
    if (name === 'nullif') return void this.#compare('=', args, types);
    if (name !== 'array') return this.#call(value, types);
    const element = this.#common(args, types);
    // An array of a domain isn't followed.
    return element && (element.written.id === undefined || element.labels)
      ? withArray(element, true)
      : undefined;
  }

  #case(parts: Expression[]): Argument {
    const isArm = (part: Expression | undefined): part is Invocation =>
      part?.kind === 'other' && part.name.startsWith('CaseWhen');
    const [first] = parts;
    const subject = first && !isArm(first) ? first : undefined;
    const subjectType = subject && this.typeOf(subject);
    const results = parts.slice(subject ? 1 : 0).flatMap((part) => {
      const [test, result] = isArm(part) ? part.args : [undefined, part];
      if (test && subject)
        this.#compare(
          '=',
          [subject, test],
          [subjectType === LITERAL ? undefined : subjectType, this.typeOf(test)],
        );
      else if (test) this.expectBoolean(test);
      return result ?? [];
    });
    // ELSE is looked at first.
    if (!isArm(parts.at(-1))) results.unshift(...results.splice(-1));
    return this.#common(
      results,
      results.map((result) => this.typeOf(result)),
      'CASE',
    );
  }

  /** As in select_common_type. Without `construct`, a cast around it may still convert each value. */
  #common(values: Expression[], types: Argument[], construct?: string): KnownType | undefined {
    const known = types.flatMap((type) => typeIn(type) ?? []);
    this.#noteConverted(values);
    if (
      types.length === 0 ||
      types.includes(undefined) ||
      known.some((type) => /[PCZ]/.test(type.category))
    )
      return undefined;
    let [common = builtIn('text')] = known;
    for (const type of known) {
      if (categoryOf(type) !== categoryOf(common)) {
        if (construct)
          this.fault ??= {
            problem: `${construct} can't mix ${common.text} and ${type.text}`,
            remedy: 'Cast one of them.',
          };
        return undefined;
      }
      const isPreferred = !common.array && builtInType(common.name)?.preferred;
      if (!isPreferred && convertsImplicitly(common, type) && !convertsImplicitly(type, common))
        common = type;
    }
    for (const value of construct ? values : []) this.fault ??= literalFault(value, common);
    // Only a size that all the values share is kept.
    return { ...common, written: { ...common.written, modifiers: [] } };
  }

  #noteConverted(values: Expression[]): void {
    for (const value of values) if (value.kind === 'column') this.converted.add(value.name);
  }

  #operator(value: Invocation & { irregular?: boolean }): Argument {
    const { name, args, irregular } = value;
    if (/^(and|or|not|is (not )?(true|false|unknown))$/.test(name)) {
      for (const arg of args) this.expectBoolean(arg);
      return builtIn('bool');
    }
    const types = args.map((arg) => this.typeOf(arg));
    if (/^[^\w\s]+$/.test(name)) return this.#apply(value, types);
    const [left, ...others] = args;
    const [, form = '', symbol = /between$/.test(name) ? '>=' : '='] =
      /^AEXPR_(\w+) (\S+)$/.exec(name) ?? [];
    // Against NULL, DISTINCT needs no operator.
    const isNullTest = form.includes('DISTINCT') && args.some((arg) => bareConstant(arg) === null);
    if (
      irregular ||
      isNullTest ||
      !left ||
      !(/^(not )?(in|between)$/.test(name) || /DISTINCT|OP_A/.test(form))
    ) {
      this.#noteConverted(args);
      return builtIn('bool');
    }
    others.forEach((other, at) => {
      const type = typeIn(types[at + 1]);
      if (!form.startsWith('OP_A')) this.#compare(symbol, [left, other], [types[0], types[at + 1]]);
      else if (type?.array) this.#compare(symbol, [left], [types[0], withArray(type, false)]);
      else if (type && !/[AP]/.test(type.category))
        this.fault ??= { problem: `ANY and ALL take an array, and not ${type.text}` };
      else this.#noteConverted(args);
    });
    return builtIn('bool');
  }

  #compare(name: string, args: Expression[], types: Argument[]): void {
    this.#apply({ kind: 'operator', name, args }, types);
  }

  #apply(value: Invocation, types: Argument[]): Argument {
    const { name, args } = value;
    const { knows, catalog } = this.session;
    const [left, right] = types.map(typeIn);
    if (types.includes(undefined) || !knows.name(name)) return void this.#noteConverted(args);
    const chosen = choose(candidatesFor(this.session, { name }), types, true);
    const isComparison = COMPARISON.test(name);
    if (chosen.length > 0) {
      if (isComparison && !catalog.function(name))
        this.fault ??= literalFault(args[0], right) ?? literalFault(args[1], left);
      return this.#invoke(value, types, chosen);
    }
    const isSure =
      CORE_OPERATOR.test(name) || (USUAL_OPERATOR.test(name) && knows.allOverloads(name));
    const isTrigram = name === '%' && [left, right].every((type) => !type || isString(type));
    const isIntArray =
      /^[-+]$/.test(name) &&
      [left, right].some((type) => type?.array && /^int[24]$/.test(type.name));
    // Older versions have more operators for geometry.
    const mayBeOther =
      isTrigram || isIntArray || [left, right].some((type) => type?.category === 'G');
    if (!isSure || mayBeOther) return undefined;
    const [first, second] = types.map(spell);
    const problem = isComparison
      ? `${first ?? ''} can't be compared with ${second ?? ''}`
      : `there is no operator ${name
          .replace('~~*', 'ILIKE')
          .replace('~~', 'LIKE')
          .replace(/^!(?=\w)/, 'NOT ')} for ${types.map(spell).join(' and ')}`;
    this.fault ??= { problem, remedy: 'Cast one side.' };
    return undefined;
  }

  #call(value: Invocation & { schema?: string; irregular?: boolean }, types: Argument[]): Argument {
    const { name, schema, args, irregular } = value;
    const { knows, catalog } = this.session;
    const all = candidatesFor(this.session, { schema, name });
    const own = catalog.function(name);
    const unlisted = own ? undefined : UNLISTED.get(name);
    const isOther = () => mayBeNoCall(this.session, name, types);
    if (all.length === 0 || irregular) this.#noteConverted(args);
    if (all.length === 0) {
      const isSure =
        knows.name(name) && (name !== 'unaccent' || knows.clearSince(undefined, 'functions'));
      if (isSure && !own && (unlisted ?? isVolatileBuiltIn(name)))
        this.#mutates(mutableCall(value, types));
      if (!own && !unlisted && !isOther()) this.unknownCalls.push({ schema, name });
      return unlisted && knows.casts() ? builtIn(unlisted) : undefined;
    }
    if (
      irregular ||
      !knows.name(name) ||
      catalog.overloads(name).some((each) => !knows.routine(each))
    )
      return void this.#noteConverted(args);
    const chosen = choose(all, types);
    const isExact = chosen.some(({ inputs }) =>
      inputs.every((wanted, at) => wanted && typeIn(types[at])?.name === wanted.name),
    );
    if (chosen.length > 0 && (isExact || !isOther())) return this.#invoke(value, types, chosen);
    this.#noteConverted(args);
    if (types.includes(undefined) || isOther() || !knows.allOverloads(name)) return undefined;
    if (schema !== 'pg_catalog' && !isOwnSchema(this.session.catalog, schema)) return undefined;
    const given = types.length > 0 ? types.map(spell).join(', ') : 'no arguments';
    this.fault ??= {
      problem: `there is no function ${name}() that takes ${given}`,
      needsEmptyStart: true,
    };
    return undefined;
  }

  #invoke(value: Invocation, types: Argument[], chosen: Candidate[]): Argument {
    const { name, args } = value;
    const only = chosen.length === 1 ? chosen[0] : undefined;
    const isSure = !types.includes(undefined);
    if (only?.own) this.routines.push(only.own.id);
    if (chosen.every(({ own }) => own)) this.ownRoutine ??= name;
    if (
      chosen.every(
        ({ kind, returnsSet }) => returnsSet || kind === 'aggregate' || kind === 'window',
      )
    )
      this.unstorable ??= name;
    // These are in SQL, and are inlined to a cast of their argument to text.
    const isInlined = /^(\|\||quote_(literal|nullable))$/.test(name);
    args.forEach((arg, at) => {
      const [given, wanted] = [typeIn(types[at]), isSure ? only?.inputs[at] : undefined];
      if (!given || !wanted || !(isSame(given, wanted) || isPseudo(wanted)))
        this.#noteConverted([arg]);
      const target =
        wanted && isPseudo(wanted) ? isInlined && only?.mutable && builtIn('text') : wanted;
      if (wanted && types[at] === LITERAL && chosen.length === 1)
        this.fault ??= literalFault(arg, wanted);
      if (given && target && !isConstant(arg) && (isInlined || !only?.mutable))
        this.#mutates(mutableCast(given, target));
    });
    if (!isInlined && chosen.every(({ mutable }) => mutable)) {
      const remedy = 'Declare it IMMUTABLE if its result depends on its arguments alone.';
      this.#mutates(
        chosen[0]?.own ? { does: `calls ${name}()`, remedy } : mutableCall(value, types),
      );
    }
    // Before version 14, EXTRACT gave double precision.
    if (name === 'extract' || !this.session.knows.casts()) return undefined;
    // An argument of an unknown type may lead to an extension's overload.
    const [result, ...others] = (isSure ? chosen : candidatesFor(this.session, { name })).map(
      (each) => resultOf(each, isSure ? types : []),
    );
    return result && others.every((other) => other && isSame(result, other)) ? result : undefined;
  }
}
