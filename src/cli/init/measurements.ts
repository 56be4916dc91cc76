/** The snapshot and the calibration that a project already has. */
import { globSync } from 'tinyglobby';
import { printable } from '../../source/printable';
import { readCalibration } from '../../statistics/calibration/file';
import { readSnapshot, SnapshotError } from '../../statistics/snapshot';
import { USUAL_FILES } from '../unused-measurements';

const MAX_DEPTH = 3;
const READERS = { statistics: readSnapshot, calibration: readCalibration };

/** Settings for those that open. Where there are several of a kind, they may be of different databases. */
export function findMeasurements(says: string[]): { statistics?: string; calibration?: string } {
  const entries = USUAL_FILES.flatMap(({ setting, file }) => {
    const all = globSync(`**/${file}`, {
      deep: MAX_DEPTH,
      ignore: ['**/node_modules', '**/fixtures'],
    }).sort();
    const [found, ...others] = all.includes(file) ? [file] : all;
    if (found === undefined) return [];
    if (others.length > 0) {
      says.push(
        printable(`Found ${all.join(' and ')}. Set "${setting}" to the one of production.`),
      );
      return [];
    }
    try {
      READERS[setting](found);
    } catch (error) {
      if (!(error instanceof SnapshotError)) throw error;
      says.push(printable(`${error.message} Until then it isn't used.`));
      return [];
    }
    says.push(printable(`Found ${found}, and set "${setting}" to it.`));
    return [[setting, found] as const];
  });
  return Object.fromEntries(entries);
}
