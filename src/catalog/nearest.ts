/** Edits that turn one text into the other, where swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? twoBack[j - 2] : undefined;
      row[j] = Math.min(
        (previous[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (previous[j - 1] ?? 0) + Number(a[i - 1] !== b[j - 1]),
        (swapped ?? Infinity) + 1,
      );
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}

/** Case, underscores and an English plural are the commonest ways to get a name wrong. */
const essence = (name: string) => name.toLowerCase().replaceAll('_', '').replace(/ies$/, 'y');
const withoutDigits = (name: string) => name.replace(/_?v?\d+/g, '');

/** The known name that `name` is most likely a misspelling of. A different number is no misspelling. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  const wanted = essence(name);
  let best: string | undefined;
  let limit = wanted.length < 4 ? 0 : wanted.length < 9 ? 1 : 2;
  for (const candidate of known) {
    const other = essence(candidate);
    if (Math.abs(other.length - wanted.length) > limit) continue;
    if (withoutDigits(candidate) === withoutDigits(name)) continue;
    const edits = distance(wanted, other);
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

export function didYouMean(name: string, near: string | undefined): string | undefined {
  if (near === undefined) return undefined;
  const isFolded = near.toLowerCase() === name;
  return `Did you mean \`${near}\`?${isFolded ? ' Its capitals need double quotes.' : ''}`;
}
