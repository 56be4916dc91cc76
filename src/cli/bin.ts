import { inspect } from 'node:util';
import { withoutCommands } from '../source/printable';
import { main } from './main';

// The reader of a pipe, such as `head`, may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

main(process.argv.slice(2)).then(
  ({ stdout, stderr = '', exitCode = 0 }) => {
    process.stdout.write(stdout);
    process.stderr.write(stderr);
    process.exitCode = exitCode;
  },
  (error: unknown) => {
    console.error(withoutCommands(inspect(error)));
    process.exitCode = 2;
  },
);
