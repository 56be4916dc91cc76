import { countPages, type PageClass } from './btree/random-splits';
import { BLCKSZ } from './page';

/**
 * Reads from outside shared_buffers for each insert, once the cache has settled.
 *
 * The clock sweep is taken for LRU, under which a page stays cached for a fixed number of inserts
 * after its last use (Che's approximation). That number is whatever just fills the cache.
 *
 * @param classes every page that an insert can visit, with the chance that it does
 * @param newPagesPerInsert pages that are filled and never visited again, but take their turn
 */
export function missesPerInsert(
  classes: readonly PageClass[],
  newPagesPerInsert: number,
  sharedBuffers: number,
): number {
  const buffers = Math.max(1, sharedBuffers / BLCKSZ);
  const cachedAfter = (inserts: number) =>
    classes.reduce(
      (sum, { share, pages }) => sum - pages * Math.expm1(-share * inserts),
      newPagesPerInsert * inserts,
    );

  let low = 1;
  let high = 1000 * (buffers + countPages(classes));
  while (high / low > 1.001) {
    const middle = Math.sqrt(low * high);
    if (cachedAfter(middle) > buffers) high = middle;
    else low = middle;
  }
  return classes.reduce((sum, { share, pages }) => sum + pages * share * Math.exp(-share * low), 0);
}
