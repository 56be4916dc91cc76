// A global install from git, such as pre-commit's, runs `prepare` without installing what the build needs.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/typescript')) {
  const command = 'npm ci --global=false --prefix . --include=dev --ignore-scripts --no-audit';
  process.exitCode = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
}
