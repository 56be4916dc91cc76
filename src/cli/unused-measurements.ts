/** A snapshot or a calibration that lies in the working folder under its usual name, and that no setting names. */
import { existsSync } from 'node:fs';
import type { Settings } from '../settings';
import { CALIBRATION_FILE } from '../statistics/calibration/file';
import { SNAPSHOT_FILE } from '../statistics/snapshot';

export const USUAL_FILES = [
  { setting: 'statistics', file: SNAPSHOT_FILE },
  { setting: 'calibration', file: CALIBRATION_FILE },
] as const;

/** A sentence for each. */
export function unusedMeasurements(
  all: readonly Pick<Settings, 'statistics' | 'calibration'>[],
): string[] {
  return USUAL_FILES.filter(
    ({ setting, file }) => existsSync(file) && !all.some((settings) => settings[setting]),
  ).map(
    ({ setting, file }) =>
      `${file} isn't used. Set "${setting}": "${file}" in the settings of pg-migrations.json, or pass --${setting} ${file}.`,
  );
}
