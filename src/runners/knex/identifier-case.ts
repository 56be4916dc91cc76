import { call } from '../../js/functions';
import { copyProperties, getMember } from '../../js/members';
import {
  namespace,
  Native,
  Obj,
  record,
  toPlain,
  withFunctions,
  type Value,
} from '../../js/values';

interface SnakeCaseOptions {
  upperCase?: boolean;
  underscoreBeforeDigits?: boolean;
  underscoreBetweenUppercaseLetters?: boolean;
}

/** As Objection does it: a run of capitals is one word, and digits stay with the word before. */
export function snakeCase(name: string, options: SnakeCaseOptions = {}): string {
  const capital = options.underscoreBetweenUppercaseLetters
    ? /(?<=.)\p{Lu}/gu
    : /(?<=\P{Lu})\p{Lu}/gu;
  let snake = name.replace(capital, '_$&');
  if (options.underscoreBeforeDigits) snake = snake.replace(/(?<=\D)\d/g, '_$&');
  return options.upperCase ? snake.toUpperCase() : snake.toLowerCase();
}

const wrapIdentifier = (convert: (name: string) => string): Native =>
  new Native(([name, wrap], m) => call(m, wrap, [convert(toPlain(name, m))]));

export const objectionPackage = (): Value =>
  namespace({
    knexSnakeCaseMappers: ([given = new Obj()], m) => {
      const flag = (name: keyof SnakeCaseOptions): boolean => getMember(m, given, name) === true;
      const options = {
        upperCase: flag('upperCase'),
        underscoreBeforeDigits: flag('underscoreBeforeDigits'),
        underscoreBetweenUppercaseLetters: flag('underscoreBetweenUppercaseLetters'),
      };
      return record({ wrapIdentifier: wrapIdentifier((name) => snakeCase(name, options)) });
    },
  });

export function stringcasePackage(): Value {
  const extend = new Native(([config], m) => {
    const extended = new Obj();
    copyProperties(m, extended, config);
    const convert = (name: string) => snakeCase(name, { underscoreBetweenUppercaseLetters: true });
    extended.props.set('wrapIdentifier', wrapIdentifier(convert));
    return extended;
  });
  return withFunctions(extend, { default: extend.code });
}
