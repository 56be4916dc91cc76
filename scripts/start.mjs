// Lints the given folder, or else the example, whose mistakes are on purpose and so no failure.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

const args = process.argv.slice(2);
const isExample = args.length === 0;
const { status } = spawnSync(
  process.execPath,
  [path.resolve('dist/cli.js'), 'check', ...(isExample ? ['fixtures/example'] : args)],
  { stdio: 'inherit', cwd: isExample ? undefined : process.env.INIT_CWD },
);
process.exitCode = isExample && status === 1 ? 0 : (status ?? 1);
