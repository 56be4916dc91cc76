import { configSchema } from '../config/schema';
import { parseFlags } from './flags';

const USAGE = `Usage: pg-migrations-lint config-schema

Prints the JSON Schema of pg-migrations.json, for an editor in a project with no node_modules.
`;

export function runConfigSchema(args: string[]): string {
  const { values } = parseFlags(args, { help: { type: 'boolean' } });
  return values.help ? USAGE : `${JSON.stringify(configSchema(), undefined, 2)}\n`;
}
