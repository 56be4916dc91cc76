/** An index serves each foreign key whose columns, in any order, are the ones that it leads with. */

interface Key {
  columns: readonly string[];
}

const isWithin = (narrow: Key, wide: Key) =>
  narrow.columns.every((column) => wide.columns.includes(column));

/**
 * The fewest indexes that serve all the keys. Each serves a chain of keys, every one within the next, and
 * the fewest chains come from matching as many keys as possible to a wider one.
 */
export function sharedIndexes<Each extends Key>(
  keys: readonly Each[],
): { columns: string[]; keys: Each[] }[] {
  const sorted = keys.toSorted((a, b) => a.columns.length - b.columns.length);
  const below = new Map<Each, Each>();
  const match = (key: Each, tried: Set<Each>): boolean =>
    sorted.slice(sorted.indexOf(key) + 1).some((wider) => {
      if (tried.has(wider) || !isWithin(key, wider)) return false;
      tried.add(wider);
      const rival = below.get(wider);
      if (rival && !match(rival, tried)) return false;
      below.set(wider, key);
      return true;
    });
  const widest = sorted.filter((key) => !match(key, new Set()));

  const chainTo = (key: Each | undefined): Each[] => (key ? [...chainTo(below.get(key)), key] : []);
  return widest.map(chainTo).map((chain) => ({
    columns: [...new Set(chain.flatMap(({ columns }) => columns))],
    keys: chain,
  }));
}
