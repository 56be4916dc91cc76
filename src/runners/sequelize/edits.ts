import type { Argument } from 'oxc-parser';
import type { BuilderEdits } from '../runner';
import { addOption } from '../script/option-edits';

/** `addIndex` takes its fields either before the options or among them. */
const optionsPosition = ([, second]: Argument[]): number =>
  second?.type === 'ObjectExpression' ? 1 : 2;

/** Under Umzug, `handle` may be Sequelize itself. A query runs only in the transaction that it is given. */
export function sendCall(handle: string, literal: string, text: string, beside = ''): string {
  const isSequelize = ['query', 'getQueryInterface'].some((name) =>
    text.includes(`${handle}.${name}(`),
  );
  const option = /[{,]\s*(transaction(?:\s*:\s*[\w$.]+)?)\s*[,}]/.exec(beside)?.[1];
  return `${handle}${isSequelize ? '' : '.sequelize'}.query(${literal}${option ? `, { ${option} }` : ''})`;
}

export const SEQUELIZE_EDITS: BuilderEdits = {
  concurrently: (site) =>
    addOption(site, /^(?:add|remove)Index$/, optionsPosition, 'concurrently: true'),
};
