import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import noImportRings from './scripts/no-import-rings.mjs';

/** A folder imports only from those on later lines. docs/architecture.md says what each is for. */
const LAYERS = [
  ['cli'],
  ['plugin'],
  ['config'],
  ['rules'],
  ['lint'],
  ['repair', 'preflight', 'explain', 'keys', 'filters', 'costs'],
  ['history'],
  ['runners'],
  ['verdict'],
  ['catalog', 'js'],
  ['sql'],
  ['settings'],
  ['statistics'],
  ['source', 'simulator'],
];
/** The evaluator knows no database, and a rule no runner's own files and no parser. */
const ALSO_BARRED = { js: ['sql'], rules: ['js', 'runners/(?!file-names)[^/]+'] };

const oneWayImports = LAYERS.flatMap((layer, at) =>
  layer.map((folder) => {
    const above = LAYERS.slice(0, at + 1)
      .flat()
      .filter((other) => other !== folder);
    const barred = [...above, ...(ALSO_BARRED[folder] ?? [])].join('|');
    const regex = String.raw`^(\.\./)+(src/)?(${barred})(/|$)`;
    const message = `${folder} imports only from the folders below it.`;
    return {
      files: [folder === 'rules' ? 'rules/**' : `src/${folder}/**`],
      rules: {
        'no-restricted-imports': ['error', { patterns: barred ? [{ regex, message }] : [] }],
      },
    };
  }),
);

export default defineConfig(
  globalIgnores(['dist', 'fixtures']),
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  oneWayImports,
  {
    files: ['src/**', 'rules/**'],
    // The evaluator's parts call each other, as statements and expressions nest in each other.
    ignores: ['src/js/**'],
    plugins: { local: { rules: { 'no-import-rings': noImportRings } } },
    rules: { 'local/no-import-rings': 'error' },
  },
);
