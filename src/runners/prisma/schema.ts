/** Reads the models of a Prisma schema, which may be spread over several files. */
import path from 'node:path';
import type * as Prisma from '@loancrate/prisma-schema-parser';
import type { Files } from '../../source/files';
import { configuredSchemas, filesAt } from '../project/config-paths';
import { fieldAt, packageRoot, readJson } from '../project/manifests';
import type { Fillers } from '../runner';
import { loadCompiler } from '../script/compilers';

export interface Field {
  name: string;
  column: string;
  /** The call in its `@default`, such as `uuid(7)`. */
  defaultCall?: string;
  line: number;
}

export interface Model {
  name: string;
  table: string;
  /** Missing where the connection decides. */
  schema?: string;
  file: string;
  fields: Field[];
}

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g;
const MODEL = /^[ \t]*model\s+\S+\s*\{[^]*?^[ \t]*\}/gm;
const MAX_REMEMBERED = 200;

/**
 * Prisma's grammar grows, and has one member a line. So a line that the parser doesn't know is left
 * out, and costs neither its model nor the file.
 */
function parseModel(block: string): Prisma.SchemaDeclaration | undefined {
  const parser = loadCompiler('@loancrate/prisma-schema-parser/dist/parse') as typeof Prisma;
  const lines = block.split('\n');
  for (;;) {
    try {
      return parser.parsePrismaSchema(lines.join('\n')).declarations[0];
    } catch (error) {
      const at = Number(fieldAt(error, 'location', 'start', 'line')) - 1;
      if (at === 0 || !lines[at]) return undefined;
      lines[at] = '';
    }
  }
}

/** The first argument of an attribute, whether or not it is named. */
function argumentOf(attributes: readonly Prisma.SchemaAttribute[] = [], name: string) {
  const [first] = attributes.find((each) => each.path.value.join('.') === name)?.args ?? [];
  return first?.kind === 'namedArgument' ? first.expression : first;
}

const textOf = (value: Prisma.SchemaArgument | undefined) =>
  value?.kind === 'literal' ? String(value.value) : undefined;

function fieldOf(
  { name, attributes, location }: Prisma.FieldDeclaration,
  linesBefore: number,
): Field {
  const value = argumentOf(attributes, 'default');
  return {
    name: name.value,
    column: textOf(argumentOf(attributes, 'map')) ?? name.value,
    defaultCall:
      value?.kind === 'functionCall'
        ? `${value.path.value.join('.')}(${value.args?.map(textOf).join() ?? ''})`
        : undefined,
    line: linesBefore + (location?.start.line ?? 1),
  };
}

function modelsIn(file: string, text: string): Model[] {
  const code = text
    .replaceAll('\r', '')
    .replace(STRING_OR_COMMENT, (found) =>
      found.startsWith('"') ? found : found.replace(/.+/g, ''),
    );
  return [...code.matchAll(MODEL)].flatMap(({ 0: block, index }) => {
    const model = parseModel(block);
    if (model?.kind !== 'model') return [];
    const attributes = model.members.filter((member) => member.kind === 'blockAttribute');
    const linesBefore = code.slice(0, index).split('\n').length - 1;
    return {
      name: model.name.value,
      table: textOf(argumentOf(attributes, 'map')) ?? model.name.value,
      schema: textOf(argumentOf(attributes, 'schema')),
      file,
      fields: model.members.flatMap((each) =>
        each.kind === 'field' ? fieldOf(each, linesBefore) : [],
      ),
    };
  });
}

/** Where a config says, or else beside the migrations' folder and below. */
function schemaFiles(files: Files, folder: string): string[] {
  const at = (place: string, depth?: number) => filesAt(files, place, /\.prisma$/, depth);
  const root = packageRoot(files, folder);
  const listed =
    root && fieldAt(readJson(files, path.join(root, 'package.json')), 'prisma', 'schema');
  const configured = [
    ...configuredSchemas(files, folder, /^prisma\.config\.[cm]?[jt]s$/),
    ...(root && typeof listed === 'string' ? [path.join(root, listed)] : []),
  ].flatMap((place) => at(place));
  const home = path.dirname(folder);
  const beside = at(home, 0);
  const isOwnFolder = home !== root && (beside.length > 0 || path.basename(home) === 'prisma');
  const near = isOwnFolder
    ? at(home)
    : [...beside, ...['prisma', 'schema', 'models'].flatMap((name) => at(path.join(home, name)))];
  // A package may have a second schema with migrations of its own, which its config doesn't name.
  return [...new Set([...near, ...configured])];
}

const remembered = new Map<string, { text: string; models: Model[] }>();

/** The models that go with a folder of migrations. Of two for one table, the nearer comes first. */
export function prismaModels(files: Files, folder: string): Model[] {
  return schemaFiles(files, folder).flatMap((file) => {
    const text = files.read(file) ?? '';
    const known = remembered.get(file);
    if (known?.text === text) return known.models;
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    const models = modelsIn(file, text);
    remembered.set(file, { text, models });
    return models;
  });
}

const ORDERS: Record<string, 'random' | 'ordered' | undefined> = {
  'uuid()': 'random',
  'uuid(4)': 'random',
  'uuid(7)': 'ordered',
  'ulid()': 'ordered',
};

export const fillers: Fillers = {
  find(files, folder, table, column) {
    const model = prismaModels(files, folder).find(
      (each) => each.table === table.name && (each.schema ?? table.schema) === table.schema,
    );
    const { defaultCall = '', line = 0 } =
      model?.fields.find((field) => field.column === column) ?? {};
    const order = ORDERS[defaultCall];
    return model && order && { order, name: `@default(${defaultCall})`, file: model.file, line };
  },
  advice: () => 'Change that to `@default(uuid(7))`',
};
