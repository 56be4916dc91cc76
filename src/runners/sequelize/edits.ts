import type { Argument } from 'oxc-parser';
import type { BuilderEdits } from '../runner';
import { addOption } from '../script/option-edits';

/** `addIndex` takes its fields either before the options or among them. */
const optionsPosition = ([, second]: Argument[]): number =>
  second?.type === 'ObjectExpression' ? 1 : 2;

export const SEQUELIZE_EDITS: BuilderEdits = {
  concurrently: (site) =>
    addOption(site, /^(?:add|remove)Index$/, optionsPosition, 'concurrently: true'),
};
