import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { readSnapshot, SnapshotError } from '../../src/statistics/snapshot';
import { writeStored } from '../../src/statistics/stored-file';
import { scratchFolder } from './scratch-folder';

vi.mock('node:fs', { spy: true });

/** Users have files like this one in their repositories. Never change it to make a test pass. */
const VERSION_1 = 'test/statistics/version-1.json';
const original = readFileSync(VERSION_1, 'utf8');

function fileWith(contents: string): string {
  const path = join(scratchFolder(), 'statistics.json');
  writeFileSync(path, contents);
  return path;
}

describe('reading a snapshot', () => {
  it('opens version 1 whole', () => {
    expect(readSnapshot(VERSION_1)).toEqual(JSON.parse(original));
  });

  it('skips a byte order mark, and fields that a later release adds', () => {
    const later = `\uFEFF${original.replaceAll('"rows":', '"deadRows": 7, "rows":')}`;
    expect(readSnapshot(fileWith(later))).toEqual(JSON.parse(original));
  });

  it.each([
    ['empty', '', /isn't valid JSON/],
    ['cut short', original.slice(0, 400), /isn't valid JSON/],
    ['null', 'null', /isn't a statistics snapshot/],
    ['something else', '{"name": "shop"}', /isn't a statistics snapshot/],
    ['newer', original.replace('"version": 1', '"version": 2'), /format version 2.*Upgrade/],
    ['without a version', original.replace('"version": 1,', ''), /no valid version/],
    ['wrong in a count', original.replace('2400000', '-1'), /tables\[2\]\.rows should be a number/],
    ['wrong in a share', original.replace('0.25', '25'), /tables\[0\]\.columns\[0\]\.nullShare/],
    ['wrong in a time', original.replace('2026-03-02', 'March'), /takenAt should be an ISO 8601/],
  ])('names the file and the fault when it is %s', (_, contents, fault) => {
    const path = fileWith(contents);
    for (const expected of [SnapshotError, path, fault]) {
      expect(() => readSnapshot(path)).toThrow(expected);
    }
  });

  it("says when the file isn't there, or is a folder", () => {
    const folder = scratchFolder();
    expect(() => readSnapshot(join(folder, 'none.json'))).toThrow(/doesn't exist/);
    expect(() => readSnapshot(folder)).toThrow(/can't be read \(EISDIR\)/);
  });
});

describe('writing a snapshot', () => {
  const snapshot = readSnapshot(VERSION_1);

  it('makes the folder, and a file that reads back the same', () => {
    const path = join(scratchFolder(), 'db', 'statistics.json');
    writeStored(path, snapshot);
    expect(readSnapshot(path)).toEqual(snapshot);
  });

  it('leaves the earlier file whole when the disk fills halfway', () => {
    const path = fileWith(original);
    vi.mocked(writeFileSync).mockImplementationOnce((target, contents) => {
      writeFileSync(target, String(contents).slice(0, 100));
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    });
    expect(() => writeStored(path, snapshot)).toThrow(/Couldn't write .* \(ENOSPC\)/);
    expect(readFileSync(path, 'utf8')).toBe(original);
    expect(readdirSync(join(path, '..'))).toEqual(['statistics.json']);
  });

  it('leaves no draft behind when the path is a folder', () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'taken'));
    expect(() => writeStored(join(folder, 'taken'), snapshot)).toThrow(SnapshotError);
    expect(readdirSync(folder)).toEqual(['taken']);
  });
});
