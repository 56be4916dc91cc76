import { expect, it } from 'vitest';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatNumber,
  formatShare,
} from '../../src/simulator';

it('prints amounts, moving to the next unit where rounding reaches it', () => {
  expect([1, 1023, 1024 ** 2 - 1, 1.44 * 1024 ** 3].map(formatBytes)).toEqual([
    '1 byte',
    '1023 bytes',
    '1 MB',
    '1.4 GB',
  ]);
  expect([950, 999_999, 2.5e9].map(formatCount)).toEqual(['950', '1M', '2.5B']);
  expect([999, 1_234_567.8].map(formatNumber)).toEqual(['999', '1,234,568']);
  expect([0.454, 0.025, 1e-4, 1e-10].map(formatShare)).toEqual([
    '45%',
    '2.5%',
    '0.01%',
    '0.00000001%',
  ]);
});

it.each([
  [0, 0.0005, 'under 1 ms'],
  [0.0001, 0.012, 'up to 12 ms'],
  [2.2, 30, '2–30 s'],
  [30, 30.02, '30 s'],
  [40, 540, '40 s–9 min'],
])('prints %f to %f seconds as %s', (low, high, text) => {
  expect(formatDuration({ low, high })).toBe(text);
});
