/** Times whole processes side by side. */
import { spawnSync } from 'node:child_process';

export interface Runner {
  command: string[];
  /** Runs before each lap, off the clock. */
  prepare?(): void;
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

/** Reading extra certificates triples Node's own start, which would flatter every ratio. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function run(cwd: string, [command = '', ...args]: string[]) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env: ENVIRONMENT,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  // Node also exits with 1 when it crashes, but then there are no findings.
  if (status !== 0 && (status !== 1 || stdout === ''))
    throw new Error(`${command} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

/**
 * The commands take turns, so that a busy moment slows them alike. The first is the yardstick. One
 * round goes first and isn't counted: it fills the caches.
 */
export function race(
  cwd: string,
  title: string,
  runners: Record<string, Runner>,
  rounds = 7,
): void {
  const [, ...laps] = Array.from({ length: rounds + 1 }, () =>
    Object.values(runners).map((runner) => {
      runner.prepare?.();
      return run(cwd, runner.command).seconds;
    }),
  );
  const times = Object.keys(runners).map((name, place) => ({
    name,
    seconds: median(laps.map((lap) => lap[place] ?? NaN)),
  }));
  console.log(title);
  for (const { name, seconds } of times) {
    const ratio = seconds / (times[0]?.seconds ?? NaN);
    console.log(`  ${name.padEnd(36)} ${seconds.toFixed(3)} s  ${ratio.toFixed(2)}×`);
  }
}
