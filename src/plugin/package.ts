/** The installed package: its name, its version and its manual. */
import { createRequire } from 'node:module';
import path from 'node:path';

const load = createRequire(__filename);
/** By the package's own name, which finds it from the source and from the build alike. */
const manifest = load.resolve('eslint-plugin-pg-migrations/package.json');

export const PACKAGE_FOLDER = path.dirname(manifest);
export const { name: PACKAGE_NAME, version: VERSION } = load(manifest) as {
  name: string;
  version: string;
};

export function rulePagePath(rule: string): string {
  return path.join(PACKAGE_FOLDER, 'docs', 'rules', `${rule}.md`);
}
