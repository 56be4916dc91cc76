/** A primary key is never changed for the user: it takes several deploys, and the application's help. */

export const KEY_STEPS = [
  'To order new keys, which is usually enough: make the default uuidv7() on PostgreSQL 18, or have the application send UUIDv7. Old keys stay valid, and nothing is rewritten. Then run REINDEX INDEX CONCURRENTLY on the key, to pack its leaves.',
  'To move to bigint: add a nullable bigint column with a sequence as its default, and fill the old rows in batches. Add a column for it to each table that refers to this one, and keep the two in step with a trigger.',
  'Build a unique index on the new column concurrently, and prove it NOT NULL with a check that is added NOT VALID and then validated.',
  'In one short transaction under a lock_timeout, drop the old foreign keys and primary key, run ADD PRIMARY KEY USING INDEX, and add the new foreign keys NOT VALID. Validate them in a later deploy.',
  'Keep a unique index on the UUID for as long as anything outside the database holds one.',
];
