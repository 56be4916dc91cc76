/** The ways to print lint results. Each takes them in ESLint's own form. */
import type { ESLint } from 'eslint';
import { asGithub } from './github';
import { asSarif } from './sarif';
import { asStylish } from './stylish';

export const FORMATTERS = {
  stylish: asStylish,
  json: (results: ESLint.LintResult[]) => `${JSON.stringify(results)}\n`,
  sarif: asSarif,
  github: asGithub,
};
