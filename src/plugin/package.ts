/** The installed package: its name, its version and its manual. */
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildDigest } from '../source/built-code';

const load = createRequire(__filename);
/** The package's own name finds it from anywhere in the source, but takes longer to resolve. */
const manifest = load.resolve(
  buildDigest ? '../package.json' : 'eslint-plugin-pg-migrations/package.json',
);

const PACKAGE_FOLDER = path.dirname(manifest);
export const { name: PACKAGE_NAME, version: VERSION } = load(manifest) as {
  name: string;
  version: string;
};

export function rulePagePath(rule: string): string {
  return path.join(PACKAGE_FOLDER, 'docs', 'rules', `${rule}.md`);
}
