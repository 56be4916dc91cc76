import { expect, test } from 'vitest';
import { readBuiltIns } from '../../scripts/built-ins.mjs';
import stored from '../../src/catalog/built-ins/pg-catalog.json';
import { sharedDatabase } from '../support/oracle';

const emptyDatabase = sharedDatabase();

test("the stored types, casts, functions and operators are the server's", async () => {
  expect(await readBuiltIns(await emptyDatabase())).toEqual(stored);
});
