// Makes a fresh clone ready, so that `npm start` and `npm test` need nothing before them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// Installing runs the build too, through the `prepare` script.
const command = existsSync('node_modules/typescript')
  ? 'npm run build --silent'
  : 'npm ci --include=dev --loglevel=error';
process.exitCode = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
