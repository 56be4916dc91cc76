#!/usr/bin/env node
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { loadBuilt } from '../source/built-code';

// Once a flag is set, V8 refuses the compiled code that Node has for its own modules. So these go first.
const load = createRequire(__filename);
for (const name of ['child_process', 'crypto', 'os', 'tty']) load(`node:${name}`);

// Optimising the SQL parser's WASM takes longer than it saves, and the process can't end meanwhile.
setFlagsFromString('--no-wasm-dynamic-tiering');
setFlagsFromString('--no-wasm-tier-up');
// Nor does a run last long enough to pay for inlining, which keeps a second core busy.
setFlagsFromString('--no-turbo-inlining');
// Most of the heap stays alive, so V8 would let it grow several times over between collections.
setFlagsFromString('--heap-growing-percent=30');
// Marking ahead of time avoids pauses, which nobody notices here, and starts while the heap is still small.
setFlagsFromString('--no-incremental-marking');

loadBuilt('cli');
