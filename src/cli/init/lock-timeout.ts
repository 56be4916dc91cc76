/** Tells how to give every migration a lock_timeout at once, where the project doesn't. */
import type { History } from '../../history/history';

export function lockTimeoutAdvice(histories: readonly History[]): string[] {
  const runners = histories.flatMap(({ runner, lockTimeout }) =>
    runner?.lockTimeout && !lockTimeout ? runner : [],
  );
  return [...new Map(runners.map((runner) => [runner.name, runner])).values()].flatMap(
    ({ title, lockTimeout, writer }) => [
      `Nothing gives ${title}'s migrations a lock_timeout, so each that takes a lock will get a warning. To set it once, add this ${lockTimeout?.where}:`,
      `    ${lockTimeout?.line}`,
      writer?.onePerMigration || writer?.refusesMixture
        ? 'It would cancel a concurrent index build too, so leave it out for a deploy that has one. `check` tells you which.'
        : 'It would cancel a concurrent index build too, so `fix` lifts it around each one.',
    ],
  );
}
