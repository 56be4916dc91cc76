import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { readUp } from './read-script';

function evaluated(body: string, name?: string): unknown {
  const { sql, reports } = readUp(
    `await knex.raw(JSON.stringify([await (async () => {${body}\n})()]));`,
    { name },
  );
  expect(reports).toEqual([]);
  return (JSON.parse(sql.join()) as unknown[])[0];
}

describe('the evaluator agrees with Node', () => {
  it.each([
    "return [1 + 2, '1' + 2, 1 + 2 + 'a', 7 % 4, 2 ** 5, -'3', ~1, 5 / 2, 'b' > 'a', 1 << 3]",
    "return [null ?? 'a', 0 ?? 'a', 0 || 'b', '' && 'c', !0, 1 == '1', null == undefined, 1 === '1']",
    "return [typeof 1, typeof 'a', typeof {}, typeof (() => 1), typeof undefined, 'a' in { a: 1 }]",
    'let a = 1; a += 2; a++; a *= 2; let b; b ??= a; b ||= 0; b &&= b - 1; return [a, b, a--, --a]',
    'const o = { a: { b: 1 } }; return [o?.a?.b, o.x?.b.c ?? 2, o.f?.() ?? 3, o.a?.["b"]]',
    'const { a, b: { c = 2 } = {}, ...rest } = { a: 1, d: 4, e: 5 }; return [a, c, rest]',
    'const [a, , b = 3, ...rest] = [1, 2, undefined, 4, 5]; return [a, b, rest]',
    'let a = 1, b = 2; [a, b] = [b, a]; return [a, b]',
    "const k = 'x'; return { [k]: 1, [`${k}y`]: 2, ...{ z: 3 }, get g() { return this.x; }, 2: 0, 1: 0 }",
    'function f(a, b = a + 1, ...c) { return [a, b, c, arguments.length]; } return [f(1), f(1, 2, 3, 4)]',
    'return early(); function early() { return 1; }',
    'if (true) { var v = 1; } { let v = 2; } return v',
    'const fs = []; for (let i = 0; i < 3; i++) fs.push(() => i); return fs.map((f) => f())',
    'const r = []; a: for (const i of [1, 2, 3]) { for (const j of [1, 2]) { if (j > i) continue a; if (i === 3) break a; r.push([i, j]); } } return r',
    'const r = []; for (const k in { a: 1, b: 2 }) r.push(k); let i = 0; do r.push(i); while (++i < 2); while (i < 4) r.push(i++); return r',
    "const f = (x) => { switch (x) { case 1: case 2: return 'low'; default: return 'other'; case 3: break; } return 'three'; }; return [1, 2, 3, 4].map(f)",
    "const r = []; try { throw 'x'; } catch (e) { r.push(e); } finally { r.push('f'); } return r",
    'const fact = (n) => (n < 2 ? 1 : n * fact(n - 1)); return fact(6)',
    "class A { static n = 'a'; #p = 1; constructor(x) { this.x = x; } get p() { return this.#p; } f() { return this.x; } } class B extends A { y = 2; f() { return super.f() + this.y; } } const b = new B(5); return [b.f(), b.p, B.n, b instanceof A]",
    'function Old(x) { this.x = x; } Old.prototype.f = function () { return this.x; }; return new Old(3).f()',
    'function f(a, b) { return [this.x, a, b]; } const o = { x: 1 }; return [f.call(o, 2, 3), f.apply(o, [2, 3]), f.bind(o, 2)(3)]',
    "return [Object.prototype.hasOwnProperty.call({ a: 1 }, 'a'), ({ a: 1 }).hasOwnProperty('b')]",
    'function* pairs() { yield 1; yield* [2, 3]; } return [...pairs()]',
    "const s = ' Order Items '; return [s.trim(), s.toLowerCase(), s.trim().split(' '), s.slice(1, -1), s.substring(7, 1), s.indexOf('I'), s[1], s.length, s.at(-2)]",
    "return ['a.b.c'.replace('.', '_'), 'a.b.c'.replaceAll('.', '_'), 'userId'.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`), 'ab'.replace(/(a)(b)/, '$2$1$$')]",
    "return ['7'.padStart(3, '0'), 'ab'.repeat(2), 'abc'.split(''), 'a1b2'.match(/\\d/g), /^t_(\\w+)/.exec('t_x')[1], /x/i.test('X')]",
    "return [...'t_a t_b'.matchAll(/t_(\\w)/g)].map((match) => match[1])",
    "return [(10).toString(2), (7).toString(), (1.25).toFixed(1), String(5), Number('4'), parseInt('12px', 10), Math.max(1, 2), `${[1, [2]]}`]",
    'const a = [3, 1, 2]; return [a.map((x) => x * 2), a.filter((x) => x > 1), a.find((x) => x < 3), a.some((x) => x > 2), a.every((x) => x > 2), a.reduce((s, x) => s + x), a.includes(1), a.join("-"), [...a].sort(), a.concat(4, [5]), a.flatMap((x) => [x, x])]',
    'const a = [1, 2, 3, 4]; return [a.splice(1, 2, 9), a.pop(), a.shift(), a.unshift(0), a, Array.from({ length: 2 }, (_, i) => i), [...Array(3).keys()], new Array(2).fill(0)]',
    'const o = { a: 1, b: 2 }; return [Object.keys(o), Object.values(o), Object.entries(o), Object.fromEntries([["c", 3]]), Object.assign({}, o, { a: 5 }), Object.freeze(o), structuredClone(o)]',
    "const s = new Set([1, 1, 2]); const m = new Map([['a', 1]]); m.set('b', 2); return [[...s], s.has(2), [...m], m.get('b'), m.size, Array.from(m.keys())]",
    'return JSON.parse(\'{"a":[1,null]}\')',
    'const r = []; await Promise.all([Promise.resolve().then(() => r.push(1)).then(() => r.push(3)), Promise.resolve().then(() => r.push(2))]); return r',
    "return Promise.reject('no').then(() => 'yes').catch((e) => e).finally(() => 'ignored')",
    'return [1, 2].reduce((p, x) => p.then((s) => s + x), Promise.resolve(0))',
    'return await new Promise((resolve) => resolve(4))',
    'const r = []; for await (const x of [Promise.resolve(1), 2]) r.push(x); return r',
    'const tag = (parts, ...values) => parts.join("|") + values.join(); return [tag`a${1}b${2}`, String.raw`\\d${1}`]',
    'const tag = (parts, ...values) => String.raw({ raw: parts }, ...values); return tag`a${1}b`',
  ])('%s', async (body) => {
    const real: unknown = await runInNewContext(`(async () => {${body}\n})()`, {
      structuredClone,
    });
    expect(evaluated(body)).toEqual(JSON.parse(JSON.stringify(real)));
  });
});

describe('TypeScript', () => {
  it.each([
    [
      "enum T { A = 'a', B = `${A}b` } return [T.A, T.B, Object.values(T)]",
      ['a', 'ab', ['a', 'ab']],
    ],
    ['enum N { A, B = 5, C } return [N.A, N.C, N[5]]', [0, 6, 'B']],
    ["const t = { a: 'x' } as const satisfies object; return (<string>t.a)!", 'x'],
    [
      'class C { constructor(private x: number) {} f<T>(this: C) { return this.x; } } return new C(2).f<1>()',
      2,
    ],
    ['function f(a: string): string; function f(a: string) { return a; } return f("a")', 'a'],
  ])('%s', (body, expected) => {
    expect(evaluated(body, '001_change.ts')).toEqual(expected);
  });
});

describe('lodash', () => {
  it.each([
    ["_.snakeCase('orderItemID')", 'order_item_id'],
    ["_.padStart(7, 2, '0')", '07'],
    ['_.map({ a: 1 }, (value, key) => key + value)', ['a1']],
    ["_.map([{ name: 'a' }], 'name')", ['a']],
    ['_.range(1, 4)', [1, 2, 3]],
    ['_.chunk([1, 2, 3], 2)', [[1, 2], [3]]],
    ["_.omit({ a: 1, b: 2 }, ['a'])", { b: 2 }],
    ['_.defaults({ a: 1 }, { a: 2, b: 3 })', { a: 1, b: 3 }],
    ["_.get(_.cloneDeep({ a: [{ b: 1 }] }), 'a[0].b')", 1],
    ["require('lodash/uniq')([1, 1, 2])", [1, 2]],
  ])('%s', (expression, expected) => {
    expect(evaluated(`const _ = require('lodash'); return ${expression}`)).toEqual(expected);
  });
});
