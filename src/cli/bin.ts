#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { main } from './main';

// Optimising the SQL parser's WASM takes longer than it saves, and the process can't end meanwhile.
setFlagsFromString('--no-wasm-dynamic-tiering');
setFlagsFromString('--no-wasm-tier-up');
// Nor does a run last long enough to pay for inlining, which keeps a second core busy.
setFlagsFromString('--no-turbo-inlining');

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
    console.error(error);
    process.exitCode = 2;
  },
);
