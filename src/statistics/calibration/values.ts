/** SQL for scratch values, which look random and are the same for row `n` on every run. */

/** Row numbers, as `n`. */
export function series(after: number, rows: number): string {
  return `generate_series(${after + 1}::bigint, ${after + rows}) n`;
}

/** A word of 3 to 7 letters out of 20,000, where a few are common and most are rare. */
export const word = (seed: string) =>
  `vocabulary.words[floor(20000 ^ ((hashint8extended(n, ${seed}) & 65535) / 65536::float8))]`;
export const words = (count: number) =>
  `concat_ws(' ', ${Array.from({ length: count }, (_, at) => word(String(at))).join(', ')})`;
/** Stands in FROM wherever `word` is used. */
export const VOCABULARY = `(SELECT array_agg(left(translate(md5(w::text), '0123456789', 'ilmnorstuy'), 3 + w % 5)::name) AS words
  FROM generate_series(1, 20000) w) vocabulary`;
export const HOUR = "'2020-01-01'::timestamptz + (hashint8(n) & 65535) * interval '1 hour'";
