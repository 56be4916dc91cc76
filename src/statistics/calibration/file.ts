/** The calibration file. Users commit it, so changing or removing a field needs a new version. */
import { WORKS, type Rates } from '../../simulator/throughput';
import { between, object, time, type Reader } from '../shape';
import { readStored } from '../stored-file';

export const CALIBRATION_FILE = 'pg-calibration.json';
export const CALIBRATION_KIND = { format: 'pg-migrations-calibration', version: 1 } as const;

export type Calibration = typeof CALIBRATION_KIND & {
  /** ISO 8601. */
  readonly takenAt: string;
  readonly postgresVersion: number;
  readonly rates: Rates;
};

const rate = between(0.001, Number.MAX_SAFE_INTEGER);
const rates = Object.fromEntries([...WORKS, 'commits'].map((name) => [name, rate]));

const readContents = object({
  takenAt: time,
  postgresVersion: between(1, 1000),
  rates: object<Rates>(rates as Record<keyof Rates, Reader<number>>),
});

/** @throws SnapshotError if the file is missing, damaged or of a newer format. */
export function readCalibration(path: string): Calibration {
  const names = { title: 'Calibration file', noun: 'a calibration', command: 'calibrate' };
  return {
    ...CALIBRATION_KIND,
    ...readStored(path, { ...CALIBRATION_KIND, ...names }, readContents),
  };
}
