import { describe, expect, it } from 'vitest';
import { UsageError } from '../../src/cli/flags';
import { runSimulate } from '../../src/cli/simulate';

const run = (line: string) => runSimulate(line.split(' ').filter(Boolean));
const json = (line: string): unknown => JSON.parse(run(`${line} --json`));

describe('simulate', () => {
  it.each([
    'keys --type uuid --order random',
    'selectivity --fraction 0.5',
    'foreign-key',
    'lock',
    'writes',
  ])('%s fits a terminal, and has help of its own', (line) => {
    const text = run(line);
    expect(text).toMatch(/^Cost: .*As written.*As advised.*\n10k .*\n1B .*Assumptions/s);
    expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
    expect(run(`${line} --help`)).toContain(`simulate ${line.split(' ')[0]} [flags]`);
  });

  it('lists every model in its help', () => {
    expect(run('--help')).toContain('keys|selectivity|foreign-key|lock|writes');
  });

  it('has no advice for a key that is already the cheapest', () => {
    expect(run('keys --type bigint --order sequential')).not.toMatch(/advised|instead/);
  });

  it("follows the server's flags, over a snapshot's parameters", () => {
    const flags = 'selectivity --row-bytes 70 --fraction 0.5';
    const statistics = '--statistics test/statistics/version-1.json';
    expect(json(flags)).toMatchObject({ plan: 'Seq Scan' });
    expect(json(`${flags} ${statistics}`)).toMatchObject({ plan: 'Index Scan' });
    expect(json(`${flags} ${statistics} --random-page-cost 4`)).toMatchObject({
      plan: 'Seq Scan',
      server: { postgresVersion: 15, randomPageCost: 4 },
    });
  });

  it("passes on each model's own flags", () => {
    expect(
      json('lock --statement add-column --wait-seconds 10 --reads-per-second 100'),
    ).toMatchObject({
      mode: 'ACCESS EXCLUSIVE',
      queuedReads: { low: 1000, high: 1002 },
    });
    expect(json('writes --indexes 3 --partitions 4')).toMatchObject({ physicalIndexes: 12 });
    expect(json('foreign-key --rows 2M --row-bytes 70 --rows-per-parent 10')).toMatchObject({
      rows: 2e6,
      pagesWithoutIndex: 24_692,
      pagesWithIndex: 13,
    });
  });

  it.each([
    ['', /takes a model first/],
    ['constructor', /takes keys, selectivity.*not "constructor"/],
    ['keys --order random', /--type bigint\|uuid\|uuid-text is required/],
    ['keys --type int --order random', /--type takes bigint, uuid, uuid-text, not "int"/],
    ['lock --rows many', /--rows takes a whole number/],
    ['lock --rows=-5', /--rows takes a whole number/],
    ['lock --fraction 1', /Unknown flag --fraction/],
    ['lock orders', /only flags, not "orders"/],
    ['lock --postgres-version 11', /--postgres-version takes/],
    ['lock --statistics nowhere.json', /doesn't exist/],
    ['selectivity --fraction 5', /--fraction takes a number from 0 to 1, not "5"/],
    [
      'selectivity --fraction 1 --row-bytes 9000',
      /--row-bytes takes a whole number from 1 to 8136/,
    ],
    ['writes --partitions 0', /--partitions takes a whole number, 1 or more/],
  ])('refuses "%s"', (line, message) => {
    expect(() => run(line)).toThrow(UsageError);
    expect(() => run(line)).toThrow(message);
  });
});
