import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { CONFIG_FILE_NAME, readConfigFile, type ConfigFile } from '../config/config-file';
import { finderOf } from '../config/find-up';

const CONFIG_FRAME = /^\s*at (?:.*? \()?(?:async )?(.*[\\/])eslint\.config\.[cm]?[jt]s\b/m;
const STACK_DEPTH = 50;

/**
 * ESLint doesn't tell a plugin which config it is loading, and in a monorepo that isn't the one in the
 * working folder. The config is on the stack, though, while it asks for a preset.
 */
function callingFolder(): string | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = STACK_DEPTH;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  const folder = CONFIG_FRAME.exec(String(stack))?.[1];
  return folder?.startsWith('file:') ? fileURLToPath(folder) : folder;
}

/** The JSON config beside or above the ESLint config that is being loaded. */
export function configFileOfCaller(): ConfigFile | undefined {
  const file = finderOf([CONFIG_FILE_NAME])(path.resolve(callingFolder() ?? '.'));
  return file === undefined ? undefined : readConfigFile(file);
}
