import type { Grid } from '../working';

/** A column for each way of doing it: the first as written, the others as advised. */
export function comparisonGrid<Option extends { readonly label: string }>(
  options: readonly Option[],
  figures: Readonly<Record<string, (option: Option) => string>>,
): Grid {
  return {
    headings: [
      [],
      ...options.map(({ label }, index) => [index ? 'As advised' : 'As written', label]),
    ],
    rows: Object.entries(figures).map(([name, figure]) => [name, ...options.map(figure)]),
  };
}
