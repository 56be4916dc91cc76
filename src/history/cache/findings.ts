/**
 * What the rules found in a file is kept with all that they looked at: keys of the final catalog,
 * other files, and searches for names. It holds for as long as the migrations up to the last that wrote one of those keys stay
 * the same, and no later one writes any. So a new migration leaves most old files' findings alone.
 */
import type { Read } from '../../catalog/journal';
import type { Search } from '../later-uses';
import type { Replay } from '../replay';
import { StoredBlob } from './blobs';
import type { KeptFindings, Look } from './store';

interface Details {
  reads: Read[];
  looks: Look[];
  searches: [Search, found: boolean][];
  /** By the question's number. */
  answers: unknown[];
}

/** Options could be varied without end in an editor. */
const MAX_QUESTIONS = 500;

const blobOf = (details: Details) => new StoredBlob(() => Buffer.from(JSON.stringify(details)));

export class Findings {
  readonly #kept: KeptFindings;
  readonly #details: Details;
  /** The keys that `details` lists, by their book. */
  #seen: Set<unknown>[] | undefined;

  /** `context` is all else that the findings depend on. `position` is the file's place in the history. */
  constructor(
    private readonly replay: Replay,
    private readonly file: string,
    private readonly position: number,
    context: string,
  ) {
    const { store, chain, length } = replay;
    const old = store.findings.get(file);
    const details = old?.context === context && this.#stillHolding(old);
    this.#details = details || { reads: [], looks: [], searches: [], answers: [] };
    this.#kept = details
      ? old
      : { context, chain, agreed: length, horizon: position, packed: blobOf(this.#details) };
    if (details && old.chain !== chain) store.touch();
    store.keepFindings(file, Object.assign(this.#kept, { chain, agreed: length }));
  }

  #stillHolding({ chain, agreed, horizon, packed }: KeptFindings): Details | false {
    const { replay, file } = this;
    const isSameHistory = chain === replay.chain;
    if (!isSameHistory && horizon >= agreed) return false;
    const details = JSON.parse(String(packed.bytes())) as Details;
    if (details.looks.some(([path, found]) => replay.disk.digestOf(path) !== found)) return false;
    if (
      details.searches.some(
        ([search, found]) => replay.mayBeNamedFrom(file, file, search) !== found,
      )
    )
      return false;
    if (isSameHistory) return details;
    const { journal } = replay.playedFrom(agreed);
    return details.reads.every((read) => journal.writtenAt(read) < agreed) && details;
  }

  #note(read: Read): void {
    const [book, key] = read;
    if (!this.#seen) {
      this.#seen = [];
      for (const [each, name] of this.#details.reads) (this.#seen[each] ??= new Set()).add(name);
    }
    const keys = (this.#seen[book] ??= new Set());
    if (keys.has(key)) return;
    keys.add(key);
    this.#details.reads.push(read);
    this.#kept.horizon = Math.max(this.#kept.horizon, this.replay.writtenAt(read));
  }

  /** The answer that was kept, or else what `compute` gives, which must be plain data. */
  recall<Answer>(question: string, compute: () => Answer): Answer {
    const { replay, position } = this;
    const { store, disk } = replay;
    const details = this.#details;
    let number = store.questions.indexOf(question);
    if (number < 0 && store.questions.length >= MAX_QUESTIONS) return compute();
    if (number < 0) number = store.questions.push(question) - 1;
    const known = details.answers[number];
    if (known !== undefined && known !== null) return known as Answer;

    const { journal } = replay.playedFrom(position);
    const looks = new Set<string>();
    journal.onRead = (read) => this.#note(read);
    replay.onSearch = (search, found) => details.searches.push([search, found]);
    try {
      details.answers[number] = disk.watching(looks, compute);
    } finally {
      journal.onRead = replay.onSearch = undefined;
    }
    for (const path of looks) {
      if (!details.looks.some(([known]) => known === path))
        details.looks.push([path, disk.digestOf(path)]);
    }
    this.#kept.packed = blobOf(this.#details);
    store.touch();
    return details.answers[number] as Answer;
  }
}
