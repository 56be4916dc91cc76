// An ESLint rule: no file may reach itself through the imports that remain at run time.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** Any import or re-export of a file of ours, but for `import type` and `export type`. */
const RUN_TIME_IMPORT = /^(?:import|export)(?!\s+type\b)[\s\w{},*]+\sfrom '(\.[^']*)'/gm;

const importsByFile = new Map();

function importsIn(file, text) {
  return [...text.matchAll(RUN_TIME_IMPORT)].flatMap(({ 1: written, index }) => {
    const base = path.resolve(path.dirname(file), written);
    const target = [`${base}.ts`, path.join(base, 'index.ts')].find(existsSync);
    return target ? { target, index } : [];
  });
}

/** The shortest chain of imports that leads from one file to another. */
function chainBetween(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    if (!importsByFile.has(file))
      importsByFile.set(file, importsIn(file, readFileSync(file, 'utf8')));
    for (const { target } of importsByFile.get(file))
      if (!chains.has(target)) chains.set(target, [...chain, target]);
  }
  return undefined;
}

export default {
  meta: { type: 'problem', messages: { ring: 'This import closes a ring: {{chain}}.' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const imports = importsIn(filename, sourceCode.text);
      importsByFile.set(filename, imports);
      for (const { target, index } of imports) {
        const chain = chainBetween(target, filename)?.map((file) => path.relative(cwd, file));
        const loc = sourceCode.getLocFromIndex(index);
        if (chain) context.report({ loc, messageId: 'ring', data: { chain: chain.join(' → ') } });
      }
    },
  }),
};
