import { expect, test } from 'vitest';
import { casesFor } from '../support/rule-cases';

const { reports, passes, run } = casesFor(
  'no-long-lock',
  'CREATE TABLE t (id int PRIMARY KEY, n int)',
);
const block = (code: string) =>
  `DO $$ DECLARE r record; BEGIN ALTER TABLE t ADD m int; ${code} END $$`;
const RANGE = 'UPDATE t SET m = n WHERE id > i * 1000 AND id <= (i + 1) * 1000;';
const SEARCH = 'UPDATE t SET m = n WHERE id IN (SELECT id FROM t WHERE m IS NULL LIMIT 1000);';

for (const loop of [
  `FOR i IN 0..99 LOOP ${RANGE} END LOOP;`,
  `FOR i IN 0..(SELECT max(id) / 1000 FROM t) LOOP ${RANGE} END LOOP;`,
  `LOOP ${SEARCH} EXIT WHEN NOT FOUND; END LOOP;`,
  'FOR r IN SELECT id FROM t LOOP UPDATE t SET m = n WHERE id = r.id; END LOOP;',
  'UPDATE t SET m = n WHERE id BETWEEN 1 AND 9000; UPDATE t SET m = n WHERE id BETWEEN 9001 AND 18000;',
])
  reports(loop, block(loop), 'goes through `t` part by part');

passes('a loop that commits', block(`COMMIT; FOR i IN 0..99 LOOP ${RANGE} COMMIT; END LOOP;`));
passes('a few keys', block('FOR i IN 1..5 LOOP UPDATE t SET m = n WHERE id = i; END LOOP;'));
passes(
  'small ranges',
  block(
    'UPDATE t SET m = 1 WHERE id BETWEEN 1 AND 9; UPDATE t SET m = 2 WHERE id BETWEEN 10 AND 20;',
  ),
);

test('a scan costs as many times as it is repeated', async () => {
  const scan = 'PERFORM count(*) FROM t WHERE n = 1;';
  const [once] = await run(block(scan));
  const [often] = await run(block(`FOR i IN 1..500 LOOP ${scan} END LOOP;`));
  expect(once?.message).toMatch(/estimated [\d.–]+ ms/);
  expect(often?.message).toMatch(/estimated [\d.]+( s)?–[\d.]+ (s|min)/);
});

for (const code of [
  'SELECT 1, 2 INTO a, b;',
  'SELECT 1, 2 INTO b, a;',
  'FOR a, b IN SELECT 1, 2 LOOP END LOOP;',
  'GET DIAGNOSTICS a = ROW_COUNT;',
])
  reports(
    `what follows a variable of the history's own type in ${code}`,
    `CREATE DOMAIN size AS int; DO $$ DECLARE a public.size := 1; b int; BEGIN ${code} ALTER TABLE t ADD m int; UPDATE t SET m = a; END $$`,
    'every row of `t`',
  );
