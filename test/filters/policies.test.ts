import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-index-for-filter',
  `CREATE TABLE t (id bigint PRIMARY KEY, cook uuid, tenant uuid, shared boolean);
   CREATE INDEX ON t (tenant); ALTER TABLE t ENABLE ROW LEVEL SECURITY`,
);
const policy = (filter: string, rest = 'own ON t') => `CREATE POLICY ${rest} USING (${filter});`;
const OWN = 'cook = (SELECT auth.uid())';

reports(
  'a column with no index, and the call for each row',
  policy('auth.uid() = cook'),
  /`t\(cook\)` that policy `own`.*auth\.uid\(\) runs for each row.*`ON t \(cook\)`, and write `\(SELECT auth\.uid\(\)\)`/,
);
reports(
  'only the index, where the call is in a subquery',
  policy(OWN),
  /every query\. .*`ON t \(cook\)`\.$/,
);
reports('a setting', policy("cook = current_setting('app.user')::uuid"), 'current_setting(…) runs');
reports(
  'several policies once',
  policy(OWN, 'a ON t FOR SELECT') + policy(OWN, 'b ON t FOR DELETE'),
  'policy `a`',
);
reports(
  'the arm of an OR that lacks an index',
  policy('tenant = auth.tenant()', 'a ON t') + policy(OWN),
  '`t(cook)`',
);
reports('a renamed column', [policy(OWN), 'ALTER TABLE t RENAME cook TO chef'], '`t(chef)`');
reports(
  "beside another role's open policy",
  policy('true', 'a ON t TO admin') + policy(OWN, 'b ON t TO member'),
  'policy `b`',
);
reports(
  'a call where no index would help',
  policy("auth.role() = 'admin' OR cook = (SELECT auth.uid())"),
  'calls auth.role() for each row',
);
reports(
  'a volatile function, by which no index is searched',
  `CREATE FUNCTION me() RETURNS uuid LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'; ${policy('tenant = me()')}`,
  'Write `(SELECT me())`',
);

passes('an indexed column, where the call runs once', policy('tenant = auth.uid()'));
passes('an index that comes later', [policy(OWN), 'CREATE INDEX ON t (cook)']);
passes('a policy that is dropped', [policy(OWN), 'DROP POLICY own ON t']);
passes('a policy that is mended', [
  policy(OWN),
  'ALTER POLICY own ON t USING (tenant = auth.uid())',
]);
passes('row-level security that is off', [policy(OWN), 'ALTER TABLE t DISABLE ROW LEVEL SECURITY']);
passes('a check of new rows', 'CREATE POLICY own ON t FOR INSERT WITH CHECK (cook = auth.uid())');
passes('a policy beside one that lets all rows through', policy('true', 'a ON t') + policy(OWN));
passes(
  'a restrictive policy that an index serves',
  policy('tenant = auth.uid()', 'a ON t AS RESTRICTIVE') + policy(OWN),
);
passes(
  'a boolean and a subquery',
  policy('shared OR EXISTS (SELECT FROM m WHERE m.cook = auth.uid())'),
);
passes('a small table', policy('cook = auth.uid()'), { settings: { rows: { t: 10 } } });
