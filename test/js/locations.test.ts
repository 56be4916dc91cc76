import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readScript, readUp } from './read-script';

describe.each(['001_change.js', '001_change.ts'])('SQL in the literals of %s', (name) => {
  it.each([
    "await knex.raw('-- é 😀\\n\\tREINDEX TABLE a');",
    'await knex.raw(`-- \\u{1F600} \\x41 \\` \\\n \r\n\r\n REINDEX TABLE a`);',
    'const n = 12345; await knex.raw(`select ${n}, ${"é"}; REINDEX TABLE a; select ${n}`);',
    "await knex.raw('select 1; ' + 'REINDEX TABLE a' + ';');",
    "await knex.raw('drop index ??; REINDEX TABLE a', ['some_index']);",
    "for (const s of `select 1; REINDEX TABLE a `.split(';')) await knex.raw(s.trim());",
    "await knex.raw('select $x; REINDEX TABLE a'.replace('$x', 'longer'));",
    "const all = ['select 1', 'REINDEX TABLE a']; await knex.raw(all.join(';'));",
  ])('is found where it is written: %s', (body) => {
    expect(readUp(`/* ü😀 */ ${body}`, { name }).sourceOf('TABLE a')).toBe('TABLE a');
  });

  it('points at the expression for an interpolated name', () => {
    const { sourceOf } = readUp("const T = 'orders'; await knex.raw(`REINDEX TABLE ${T} `);", {
      name,
    });
    expect(sourceOf('orders')).toBe('${T}');
    expect(sourceOf('TABLE orders')).toBe('TABLE ${T}');
  });

  it('maps character for character, whatever the escapes', () => {
    const pieces = [
      'a',
      ' ',
      'é',
      '😀',
      '\\n',
      '\\\\',
      '\\u00e9',
      '\\u{1F600}',
      '\\x41',
      '\\\n',
      '\\\r\n',
      '\\0 ',
      '\\`',
      "\\'",
    ];
    const quoted = (quote: string, more: string[]) =>
      fc
        .array(fc.constantFrom(...pieces, ...more))
        .map((parts) => `${quote}x${parts.join('')}x${quote}`);
    const literal = fc.oneof(quoted("'", []), quoted('`', ['\n', '\r\n', '\r', '${1}', '${"é"}']));
    fc.assert(
      fc.property(fc.array(literal, { minLength: 1, maxLength: 3 }), (literals) => {
        const source = `// 😀\r\nexports.up = (knex) => knex.raw(${literals.join(' + ')});`;
        const [sql] = readScript(source, { name }).sent;
        let covered = 0;
        for (const { start, end, source: span, verbatim } of sql?.segments ?? []) {
          expect(start).toBe(covered);
          if (verbatim)
            expect(source.slice(span.start, span.end)).toBe(sql?.text.slice(start, end));
          covered = end;
        }
        expect(covered).toBe(sql?.text.length);
      }),
      { seed: 3, numRuns: 300 },
    );
  });
});
