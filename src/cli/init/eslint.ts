/** Puts the preset in the project's ESLint config, so that an editor shows what `check` does. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { CONFIG_FILE_NAME } from '../../config/config-file';
import { finderOf } from '../../config/find-up';
import { isWithin } from '../../history/listing';
import { PACKAGE_NAME } from '../../plugin/package';
import { ESLINT_CONFIG_NAMES, EslintConfigs } from '../eslint-config';
import { UsageError } from '../flags';
import { relativePath } from '../paths';
import { importLine, PRESET_ENTRY, withPreset } from './add-preset';
import { quoted, type Change } from './change';
import { installedSchema } from './json-config';

const NEW_CONFIG = `${importLine(true)}\n\nexport default [${PRESET_ENTRY}];\n`;

function newConfig(): Change {
  if (!existsSync('package.json')) return {};
  const manifest = readFileSync('package.json', 'utf8');
  const hasOldConfig =
    manifest.includes('"eslintConfig"') ||
    readdirSync('.').some((name) => name.startsWith('.eslintrc'));
  if (!hasOldConfig && /"eslint"\s*:/.test(manifest) && installedSchema(process.cwd()))
    return { writes: { file: path.resolve('eslint.config.mjs'), text: NEW_CONFIG } };
  const first = hasOldConfig
    ? 'move to a flat ESLint config'
    : `install eslint and ${PACKAGE_NAME}`;
  return {
    says: [
      `To see findings in an editor, ${first}, and put this in eslint.config.mjs:`,
      ...quoted(NEW_CONFIG),
    ],
  };
}

async function editConfig(file: string, migration: string): Promise<Change> {
  const name = relativePath(file);
  const text = readFileSync(file, 'utf8');
  const byHand = (why: string): Change => ({
    says: [
      `${name} is left as it is, because ${why}. To see findings in an editor, add:`,
      ...quoted(
        `${importLine(!text.includes('module.exports'))}\n// and, last in the list of configs:\n${PRESET_ENTRY},`,
      ),
    ],
  });
  const stance = await new EslintConfigs().stanceOn(migration).catch((error: unknown) => {
    if (error instanceof UsageError) return 'unloadable';
    throw error;
  });
  if (stance === 'ignored')
    return byHand('it ignores the migrations, and `check` would then do the same');
  if (stance === 'unloadable') return byHand("it can't be loaded here");
  if (!isWithin(file, process.cwd())) {
    return {
      says: [
        `${name} lies above this folder, so a preset there won't read this ${CONFIG_FILE_NAME}. Run \`init\` beside it.`,
      ],
    };
  }
  if (stance !== 'open') return { says: [`${name} uses the plugin already.`] };
  if (!installedSchema(path.dirname(file))) return byHand(`${PACKAGE_NAME} isn't installed there`);
  const edited = withPreset(file, text);
  return edited
    ? { writes: { file, text: edited, adds: PRESET_ENTRY } }
    : byHand('its list of configs is not plain to see');
}

/** Takes one migration of each history. */
export async function eslintConfigs(migrations: readonly string[]): Promise<Change[]> {
  const nearest = finderOf(ESLINT_CONFIG_NAMES);
  const byConfig = new Map(migrations.map((file) => [nearest(path.dirname(file)), file]));
  const changes: Change[] = [];
  for (const [config, file] of byConfig)
    changes.push(config ? await editConfig(config, file) : newConfig());
  return changes;
}
