/** Random migrations and what `fix` makes of them go through each real tool, on a real server with rows. */
import { cpSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { REAL_RUNNERS } from '../../runners/real-runners';
import { MODULES, sharedServer } from '../../runners/shared-server';
import { inProject, run } from '../../support/command';
import { project, write } from '../../support/project';
import { BASE, randomMigrations } from './random-migrations';

const newDatabase = sharedServer();
const [SHIPPED, PENDING] = [1700000000000, 1700000001000];
const COUNT = Number(process.env.FIX_RUNS ?? 2);

const STATE = `SELECT json_build_object(
  'columns', (SELECT json_agg(c ORDER BY table_name, column_name) FROM (SELECT table_name, column_name, udt_name, is_nullable, column_default
    FROM information_schema.columns WHERE table_name ~ '^(items|owners|uses)$') c),
  'indexes', (SELECT json_agg(pg_get_indexdef(indexrelid) || indisvalid ORDER BY indexrelid::regclass::text) FROM pg_index WHERE indrelid::regclass::text ~ '^(items|owners|uses)$'),
  'constraints', (SELECT json_agg(conname || pg_get_constraintdef(oid) ORDER BY conname) FROM pg_constraint WHERE conrelid::regclass::text ~ '^(items|owners|uses)$'),
  'items', (SELECT md5(string_agg(to_jsonb(i)::text, '' ORDER BY id)) FROM items i),
  'owners', (SELECT md5(string_agg(to_jsonb(o)::text, '' ORDER BY id)) FROM owners o)) AS state`;

/**
 * The server itself fails a statement that reads a table's rows while its session blocks writes to one.
 * Once `stops` is on, it also fails each statement the first time that it is sent.
 */
const WATCH = `CREATE SCHEMA watch;
  CREATE TABLE watch.stops (is_on boolean, passed text[]); INSERT INTO watch.stops VALUES (false, '{}');
  CREATE FUNCTION watch.rows_read() RETURNS bigint LANGUAGE sql AS
    $$ SELECT sum(pg_stat_get_xact_tuples_returned(t::regclass)) FROM unnest('{items,owners}'::text[]) t $$;
  CREATE FUNCTION watch.step(starts boolean) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
    IF starts THEN
      PERFORM set_config('watch.before', watch.rows_read()::text, false);
      IF (SELECT is_on AND md5(current_query()) <> ALL (passed) FROM watch.stops) THEN RAISE 'stopped at %', md5(current_query()); END IF;
    ELSIF watch.rows_read() > current_setting('watch.before')::bigint + 100 AND EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid()
      AND relation IN ('items'::regclass, 'owners'::regclass) AND mode ~ '^(Share|ShareRowExclusive|Exclusive|AccessExclusive)Lock$') THEN
      RAISE 'scanned under a lock: %', current_query();
    END IF; END $$;
  CREATE FUNCTION watch.ddl() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM watch.step(tg_event ~ 'start'); END $$;
  CREATE FUNCTION watch.dml() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM watch.step(tg_when = 'BEFORE'); RETURN NULL; END $$;
  ${['items', 'owners'].flatMap((table) => ['BEFORE', 'AFTER'].map((when) => `CREATE TRIGGER watch_${when} ${when} UPDATE ON ${table} EXECUTE FUNCTION watch.dml();`)).join('\n')}
  CREATE EVENT TRIGGER starts ON ddl_command_start EXECUTE FUNCTION watch.ddl();
  CREATE EVENT TRIGGER ends ON ddl_command_end EXECUTE FUNCTION watch.ddl();`;
const UNWATCH = 'DROP EVENT TRIGGER starts; DROP EVENT TRIGGER ends; DROP SCHEMA watch CASCADE';

/** Some tools print the server's message, and others wrap it. */
const failureOf = (running: Promise<unknown>) =>
  running.then(
    () => '',
    (error) => `${error.message} ${error.stdout} ${error.cause?.message}`,
  );

describe.each(Object.entries(REAL_RUNNERS))('%s', (name, runner) => {
  const migrations = randomMigrations(name, name === 'knex' ? 2 * COUNT : COUNT, PENDING);
  test.each(migrations.map((text, at) => [at, text] as const))('migration %i', async (at, text) => {
    const versions = [SHIPPED, PENDING].map((version) => ({ version, statements: BASE }));
    const [shipped, all] = [runner.write(versions.slice(0, 1)), runner.write(versions)];
    const pending = Object.keys(all).find((file) => !(file in shipped));
    // TypeORM orders by the time in a class's name.
    all[Object.keys(shipped).at(-1)] = Object.values(shipped).at(-1);
    const deployed = async (root: string) => {
      symlinkSync(MODULES, path.join(root, 'node_modules'), 'junction');
      const { url, client } = await newDatabase();
      await runner.run(root, url, []);
      write(root, { ...all, [pending]: text });
      const state = async () => (await client.query(STATE)).rows[0].state;
      return { root, url, client, state };
    };
    const original = await deployed(project(shipped));
    const fixed = await deployed(inProject(shipped));

    const flags = `migrations --since ${PENDING}`;
    const { stdout, exitCode } = await run(`fix ${flags}`);
    expect(exitCode, stdout).toBe(0);
    expect((await run(`fix ${flags}`)).stdout).toMatch(/^Nothing was changed/);
    if (process.env.FIX_KEEP)
      cpSync('migrations', `${process.env.FIX_KEEP}/${name}${at}`, { recursive: true });

    if (at === 0) {
      await original.client.query(WATCH);
      expect(await failureOf(runner.run(original.root, original.url, []))).toMatch(
        /scanned under a lock/,
      );
      await original.client.query(UNWATCH);
    }
    await runner.run(original.root, original.url, []);
    await fixed.client.query(WATCH);
    await fixed.client.query('UPDATE watch.stops SET is_on = $1', [
      at === 1 || (at === 0 && name === 'kysely'),
    ]);
    for (let failure; (failure = await failureOf(runner.run(fixed.root, fixed.url, [])));) {
      const [, stop] = /stopped at (\w+)/.exec(failure) ?? expect.fail(failure);
      await fixed.client.query('UPDATE watch.stops SET passed = passed || $1::text', [stop]);
    }
    expect(await fixed.state()).toEqual(await original.state());

    if (!runner.undo) return;
    await fixed.client.query(UNWATCH);
    await runner.undo(original.root, original.url);
    const added = stdout.match(/^ {2}Added/gm)?.length ?? 0;
    for (let left = added + 1; left > 0; left--) await runner.undo(fixed.root, fixed.url);
    expect(await fixed.state()).toEqual(await original.state());
  });
});
