/** Lays out a new script in the language, module system and punctuation of the newest one. */
import path from 'node:path';
import { nearestMatch } from '../survey';
import {
  NOTHING_TO_UNDO,
  SET_TIMEOUT,
  type Draft,
  type NewFile,
  type Paragraph,
  type WritingSite,
} from './writer';

const OTHER_DRIVERS = /"(?:mysql2?|sqlite3|better-sqlite3|tedious|oracledb)"\s*:/;

/** A line of code, or lines to indent. */
export type Code = string | false | undefined | readonly Code[];

export class Script {
  readonly isTypeScript: boolean;
  readonly isModule: boolean;
  readonly indent: string;
  readonly #quote: string;
  readonly #semicolons: boolean;

  constructor(readonly site: WritingSite) {
    const [text = ''] = site.samples;
    const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
    this.isTypeScript = site.newest.endsWith('ts');
    this.isModule = this.isTypeScript || /^\s*export\s/m.test(text);
    this.#quote = count(/(?:from |\()"/g) > count(/(?:from |\()'/g) ? '"' : "'";
    this.#semicolons = /[)}'"];$/m.test(text);
    this.indent = /^(\t| {2,4})\S/m.exec(text)?.[1] ?? '  ';
  }

  /** Whether the project also runs on a database that has no concurrent builds. */
  get hasOtherDatabases(): boolean {
    return (
      nearestMatch(this.site.files, this.site.folder, 'package.json', OTHER_DRIVERS) !== undefined
    );
  }

  literal(text: string): string {
    const other = this.#quote === '"' ? "'" : '"';
    const quote = text.includes(this.#quote) && !text.includes(other) ? other : this.#quote;
    const body = JSON.stringify(text).slice(1, -1);
    return (
      quote + (quote === '"' ? body : body.replaceAll('\\"', '"').replaceAll("'", "\\'")) + quote
    );
  }

  /** An annotation, where the language has them. */
  typed(type: string): string {
    return this.isTypeScript ? `: ${type}` : '';
  }

  /** Imports values, which JavaScript needs too. */
  importing(names: string, from: string): string {
    return this.isModule
      ? `import { ${names} } from ${this.literal(from)};`
      : `const { ${names} } = require(${this.literal(from)});`;
  }

  /** An older release may export the type in another way, so a line that imports only it is copied. */
  importingType(names: string, from: string): Code {
    const own = new RegExp(
      String.raw`^import (?:type )?(?:\* as )?(?:\{ ?)?${names}(?: ?\})? from ['"]${from}['"]`,
      'm',
    );
    const line = this.site.samples.map((text) => own.exec(text)?.[0]).find(Boolean);
    return this.isTypeScript && `${line ?? `import type { ${names} } from ${this.literal(from)}`};`;
  }

  /** One statement as a string, and several as a template with one on each line. */
  sqlLiteral(statements: readonly string[]): string {
    const escaped = (sql: string) =>
      JSON.stringify(sql)
        .slice(1, -1)
        .replaceAll('\\"', '"')
        .replace(/`|\$\{/g, '\\$&');
    const [only = '', second] = statements;
    if (second === undefined)
      return only.includes('"') && only.includes("'") ? `\`${escaped(only)}\`` : this.literal(only);
    return ['`', ...statements.map((sql) => `${this.indent}${escaped(sql)};`), '`'].join('\n');
  }

  /**
   * `call` gives the statement that sends its argument, and `escaped` hides what the tool would take for
   * its own. What runs under a lock_timeout goes in one piece with it, because a pool could give each
   * statement another connection.
   */
  sending(
    paragraphs: readonly Paragraph[],
    call: (argument: string) => string,
    escaped = (sql: string) => sql,
  ): string[] {
    return paragraphs.flatMap(({ comment, statements, underTimeout }) => {
      const pieces = underTimeout
        ? [[`SET LOCAL ${SET_TIMEOUT}`, ...statements]]
        : statements.map((sql) => [sql]);
      return [
        ...(comment ? ['', ...comment.split('\n').map((line) => `// ${line}`)] : []),
        ...pieces.map((piece) => call(this.sqlLiteral(piece.map(escaped)))),
      ];
    });
  }

  /** A line of code with the file's punctuation. */
  punctuated(code: string): string {
    return this.#semicolons || code.startsWith('//') ? code : code.replace(/;$/, '');
  }

  exportedValue(name: string, value: string): string {
    return `${this.isModule ? `export const ${name}` : `exports.${name}`} = ${value};`;
  }

  exportedClass(name: string, heritage: string, members: Code[]): Code[] {
    const start = this.isModule ? 'export' : `exports.${name} =`;
    return [`${start} class ${name}${heritage} {`, members, this.isModule ? '}' : '};'];
  }

  /** `up` and `down` as exported functions. */
  functions(
    draft: Draft,
    parameters: string,
    body: (part: Paragraph[]) => Code[],
    isAsync = true,
  ): Code[] {
    const keyword = isAsync ? 'async function' : 'function';
    const signature = (name: 'up' | 'down') =>
      `(${draft[name].length > 0 ? parameters : ''})${this.typed(isAsync ? 'Promise<void>' : 'void')} {`;
    return (['up', 'down'] as const).flatMap((name) => [
      '',
      this.isModule
        ? `export ${keyword} ${name}${signature(name)}`
        : `exports.${name} = ${keyword} ${signature(name)}`,
      draft[name].length > 0 ? body(draft[name]) : [`// ${NOTHING_TO_UNDO}`],
      this.isModule ? '}' : '};',
    ]);
  }

  /** `up` and `down` as the methods of a class. */
  methods(draft: Draft, parameters: string, body: (part: Paragraph[]) => Code[]): Code[] {
    return (['up', 'down'] as const).flatMap((name) => [
      '',
      `async ${name}(${draft[name].length > 0 ? parameters : ''})${this.typed('Promise<void>')} {`,
      draft[name].length > 0 ? body(draft[name]) : [`// ${NOTHING_TO_UNDO}`],
      '}',
    ]);
  }

  #lines(code: Code, depth: number): string[] {
    if (typeof code === 'object') return code.flatMap((each) => this.#lines(each, depth + 1));
    if (typeof code !== 'string') return [];
    return this.punctuated(code)
      .split('\n')
      .map((line) => line && this.indent.repeat(depth) + line);
  }

  file({ header }: Draft, code: Code[]): NewFile {
    const { folder, stem, newest } = this.site;
    const lines = this.#lines([...header.map((line) => `// ${line}`), '', ...code], -1);
    const text = lines
      .join('\n')
      .replace(/\n{3,}/g, '\n\n')
      .replace(/\{\n\n/g, '{\n');
    return { file: path.join(folder, stem + path.extname(newest)), text: `${text.trim()}\n` };
  }
}
