import { describe, expect, it } from 'vitest';
import { explainAsText } from '../../src/explain';
import { readSnapshot } from '../../src/statistics/snapshot';
import { finding, sampleFindings, sampleScenarios } from './sample-report';

const samples = sampleScenarios();
const snapshot = readSnapshot('test/statistics/version-1.json');

describe('explaining in a terminal', () => {
  it('shows the source, the remedy, the comparison, the growth and the assumptions', () => {
    const text = explainAsText({
      findings: [finding({ scenario: samples.foreignKey, basis: '1M rows assumed' })],
    });
    expect(text).toMatchInlineSnapshot(`
      "1 finding.

      1. migrations/001_orders.sql:9:3  error  pg-migrations/example

         9 |   user_id bigint
        10 |     REFERENCES users

        Foreign key \`orders(user_id)\` has no index.

        Remedy: Index \`user_id\`.

        Cost: each delete of a parent row reads 12,346 pages instead of 4.

                                As written  As advised
                                  no index     indexed
        ----------------------  ----------  ----------
        Pages read by a delete      12,346           4
        Estimated time           37 ms–1 s  up to 2 ms
        Index size                    none       21 MB

        As the table grows
              Pages read  Pages read  Estimated time  Index size
        Rows  as written  as advised      as written  as advised
        ----  ----------  ----------  --------------  ----------
        10k          124           3     up to 12 ms      240 kB
        100k       1,235           3        4–120 ms      2.2 MB
        1M        12,346           4       37 ms–1 s       21 MB
        10M      123,457           4     370 ms–12 s      214 MB
        100M   1,234,568           5       4 s–2 min      2.1 GB
        1B    12,345,680           5     37 s–20 min       21 GB

        Assumptions
        - Size: 1M rows assumed.
        - 1,000,000 rows of 96 bytes with their headers, in 12,346 pages (96 MB)
          without bloat. The width of 1 column of varying length is a guess.
        - Each parent has 1 row here, anywhere in the table. Changing a parent's key
          costs as much as deleting it.
        - Times are estimates, from an idle, cached server to a busy one on network
          storage. Each second: 100 MB–8 GB read, 4M–40M rows scanned, 2k–200k page
          lookups.
        - PostgreSQL 17.
      "
    `);
  });

  it('ranks failures, then errors with no cost, then by cost, then the rest', () => {
    const findings = [
      finding({ file: 'none.sql', severity: 'warning' }),
      finding({ file: 'small.sql', scenario: sampleScenarios(1e5).foreignKey }),
      finding({ file: 'large.sql', scenario: sampleScenarios(1e8).foreignKey }),
      finding({ file: 'keys.sql', scenario: samples.keys }),
      finding({ file: 'loss.sql' }),
      finding({ file: 'typo.sql', fails: true }),
    ];
    const text = explainAsText({ findings });
    expect(text.match(/(?<=^\d\. )\w+/gm).join(' ')).toBe('typo loss large keys small none');
    expect(text).toContain('6 findings: 1 that will fail, then 1 error with no estimate, then');
  });

  it.each([0, 1, 1e6, 1e10])(
    'has sound figures within 80 columns for every kind at %i rows',
    (rows) => {
      const text = explainAsText({ findings: sampleFindings(rows) });
      expect(text).not.toMatch(/NaN|Infinity|undefined|\de[+-]\d/);
      expect(text.split('\n').filter(({ length }) => length > 80)).toEqual([]);
    },
  );

  it('shows a remedy once when the message ends with it', () => {
    const text = explainAsText({
      findings: [finding({ message: 'It is slow. Index it.', remedy: 'Index it.' })],
    });
    expect(text).toContain('It is slow.\n\n  Remedy: Index it.\n');
  });

  it('cuts a long statement short', () => {
    const text = explainAsText({
      findings: [finding({ sourceLines: Array<string>(500).fill('x'.repeat(1e4)) })],
    });
    expect(text).toContain('… 488 more');
    expect(text.length).toBeLessThan(5000);
  });

  it('lists the tables scanned most, without their partitions', () => {
    const text = explainAsText({ findings: [], snapshot });
    expect(text).toMatch(/^No findings\.\n/);
    expect(text).toMatch(/orders +2\.4M +1\.2k +2\.9B +560k\n +audit\.events +90k .*\n\n/);
    expect(text).toContain('from the reset on 2026-01-05');
  });

  it("writes out control characters in the user's text", () => {
    const odd = 'a\u001b[2J\r\u009b\u202e';
    const text = explainAsText({
      findings: [
        finding({
          file: odd,
          message: `${odd}.`,
          remedy: odd,
          sourceLines: [odd],
          basis: odd,
          scenario: samples.keys,
        }),
      ],
      snapshot: {
        ...snapshot,
        tables: snapshot.tables.slice(2).map((table) => ({ ...table, name: odd })),
      },
    });
    expect(text.split(String.raw`a\x1b[2J\x0d\x9b\u202e`)).toHaveLength(7);
    expect(text).toMatch(/^[\n -~–]*$/);
  });
});
