import { byVersion } from './ordering';
import type { Runner } from './runner';

export const supabase: Runner = {
  name: 'supabase',
  title: 'Supabase',
  claims: ({ folder }) => /[\\/]supabase[\\/]migrations$/.test(folder),
  arrange: byVersion,
  sql: { send: () => ({ atOnce: true }) },
  transaction: 'none',
};
