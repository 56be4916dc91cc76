/** Volatile functions of PostgreSQL and its usual extensions that turn up in defaults. */
const VOLATILE = new Set([
  'clock_timestamp',
  'currval',
  'gen_random_bytes',
  'gen_random_uuid',
  'gen_salt',
  'lastval',
  'nextval',
  'random',
  'random_normal',
  'timeofday',
  'uuid_generate_v1',
  'uuid_generate_v1mc',
  'uuid_generate_v4',
  'uuid_generate_v7',
  'uuidv4',
  'uuidv7',
]);

export function isVolatileBuiltIn(name: string): boolean {
  return VOLATILE.has(name);
}
