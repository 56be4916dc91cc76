// Bundles the plugin and the command, because loading one file is several times quicker than two
// hundred, and every lint run pays for that.
import { buildSync } from 'esbuild';

buildSync({
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
});
