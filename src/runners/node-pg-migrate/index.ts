import path from 'node:path';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { importModule } from '../../js/modules';
import { Obj } from '../../js/values';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import { compareText, padNumbers } from '../ordering';
import { packageRoot } from '../project/manifests';
import { anyHas, setUpFiles } from '../project/set-up';
import type { Entry, Given, Invocation, Placement, Range, Runner } from '../runner';
import { serverOf } from '../script/server';
import { nearestMatch, type Survey } from '../survey';
import { PGM_EDITS, optOut } from './edits';
import { invokeWithBuilder, toolPackage } from './pgm';
import { nodePgMigrateWriter } from './writer';

const marker = (direction: string) =>
  new RegExp(String.raw`^[ \t]*--[ \t-]*${direction}\s+migration`, 'im');
const UP = marker('up');
const DOWN = marker('down');
const PER_FILE =
  /--no-single-transaction\b|--single-transaction[ =]false|\bsingleTransaction:\s*false/;
const OWN_METHODS = String.raw`sql|func|noTransaction|(?:create|drop|add|alter|rename)[A-Z]\w+`;

/** A project that has the tool may have other SQL too, so the names or the folder must be the tool's. */
function mayRun(survey: Survey): boolean {
  const { files, folder } = survey;
  if (!survey.hasName(/^[^/]+(?<!\.up)\.sql$/)) return false;
  if (survey.hasName(/^(?:\d{13}|\d{17})[_-][^/]*$/)) return true;
  const root = packageRoot(files, folder);
  if (root === undefined) return false;
  const option = /node-pg-migrate\b[^"\n]* (?:-m|--migrations-dir)[ =]([^\s"]+)/;
  const named = option.exec(files.read(path.join(root, 'package.json')) ?? '')?.[1];
  return folder === path.resolve(root, named ?? 'migrations');
}

/** Only what follows the Up marker runs. Without that marker the whole file does, whatever else it says. */
function downParts(text: string): Range[] {
  const [up, down] = [text.search(UP), text.search(DOWN)];
  if (up < 0) return [];
  return [{ start: 0, end: up }, ...(down > up ? [{ start: down, end: text.length }] : [])];
}

/** A name starts with milliseconds since 1970, or with the 17 digits of a time in UTC. */
function timeOf(name: string): number {
  const [prefix = ''] = /^\d+/.exec(name) ?? [];
  const utc = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{3})$/;
  return (
    (utc.test(prefix)
      ? Date.parse(prefix.replace(utc, '$1-$2-$3T$4:$5:$6.$7Z'))
      : Number(prefix)) || 0
  );
}

/** A migration can use the shorthands for columns that any earlier one exports. */
function arrange(survey: Survey): (entry: Entry) => Placement {
  const { entries, files } = survey;
  const perFile = anyHas(setUpFiles(survey), PER_FILE);
  const orderOf = (name: string) => padNumbers(`${timeOf(name)} ${name}`);
  const defining = entries
    .filter(({ file }) => /\bshorthands\b(?![^=\n]*=\s*undefined)/.test(files.read(file) ?? ''))
    .map(({ file, name }) => ({ file, order: orderOf(name) }))
    .sort((a, b) => compareText(a.order, b.order));
  return ({ name }) => {
    const order = orderOf(name);
    const inherits = defining.filter((each) => each.order < order).map(({ file }) => file);
    return { order, id: name.replace(/\.\w+$/, ''), given: { inherits, perFile } };
  };
}

function invoke(
  m: Machine,
  migration: Obj,
  { transaction = true, inherits = [] }: Given,
): Invocation {
  const modules = [...inherits.map((file) => importModule(m, file, m.file)), migration];
  const isDecamelizing = () =>
    nearestMatch(m.files, path.dirname(m.file), 'package.json', /--decamelize\b/) !== undefined;
  return invokeWithBuilder(m, {
    wraps: transaction,
    decamelize: serverOf(m).options.snakeCase ?? isDecamelizing(),
    shorthands: modules
      .map((each) => getMember(m, each, 'shorthands'))
      .filter((each) => each instanceof Obj),
  });
}

export const nodePgMigrate: Runner = {
  name: 'node-pg-migrate',
  title: 'node-pg-migrate',
  dependencies: { 'package.json': ['node-pg-migrate'] },
  claims: (survey) => (survey.hasMarker(UP) ? 'sure' : mayRun(survey) && 'ifListed'),
  skipsSubfolders: true,
  arrange,
  sql: { downParts, send: () => ({ atOnce: true }) },
  scripts: {
    recognises: (up) =>
      up.names(/^_?pgm$/) || up.imports('node-pg-migrate') || /\bshorthands\b/.test(up.text)
        ? 'sure'
        : up.uses(OWN_METHODS) && 'ifListed',
    invoke,
    packages: new Map([['node-pg-migrate', toolPackage]]),
    sendCall: (handle, literal) => `${handle}.sql(${literal})`,
    queues: true,
    words: { raw: ' through `pgm.sql`', concurrently: ', with `concurrently: true`' },
    edits: PGM_EDITS,
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => 'in a script that calls `pgm.noTransaction()`, and not through `pgm.db`',
    edit: optOut,
  },
  bookkeeping: {
    missing:
      'node-pg-migrate checks the files against what has run, and will stop at the next migration with “is preceding already run migration”.',
    early:
      'node-pg-migrate will stop with “is preceding already run migration”, unless it is given `--no-check-order`.',
  },
  writer: nodePgMigrateWriter,
};
