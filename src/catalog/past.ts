import { Catalog, type Checkpoint } from './catalog';

/**
 * A copy of a catalog that can be moved to any of its checkpoints, and changed there without touching the
 * original. It holds only until the original changes.
 */
export class Past {
  readonly #copy = new Catalog();
  /** The place in the original's journal that the copy stands at. */
  #position: number;

  constructor(private readonly original: Catalog) {
    const { maps, counter } = original.save();
    this.#copy.restore({ maps: maps.map((each) => new Map(each)), counter });
    this.#position = original.journal.position;
  }

  /**
   * Gives `work` the catalog as it stood at `to`, with the writes since `from` in its journal. So
   * `rewind(start)` takes it back to `from`.
   */
  visit<Result>(
    from: Checkpoint,
    to: Checkpoint,
    work: (catalog: Catalog, start: Checkpoint) => Result,
  ): Result {
    const copy = this.#copy;
    const { journal } = this.original;
    copy.journal.follow(journal, this.#position, from.position);
    this.#position = from.position;
    const start = { position: 0, counter: from.counter };
    copy.journal.repeat(journal, from.position, to.position);
    copy.rewind({ position: copy.journal.position, counter: to.counter });
    try {
      return work(copy, start);
    } finally {
      copy.rewind(start);
    }
  }
}
