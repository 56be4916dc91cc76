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
  /** As JSON until they are needed, which is only when the history has changed. */
  reads: Read[] | Buffer;
  looks: Look[];
  searches: [Search, found: boolean][];
  /** By the question's number. */
  answers: unknown[];
}

/** Options could be varied without end in an editor. */
const MAX_QUESTIONS = 500;

function readsOf(details: Details): Read[] {
  const { reads } = details;
  return Array.isArray(reads) ? reads : (details.reads = JSON.parse(String(reads)) as Read[]);
}

/** The reads have a line of their own. */
function blobOf(details: Details): StoredBlob {
  const lines = () => [{ ...details, reads: undefined }, readsOf(details)];
  return new StoredBlob(() =>
    Buffer.from(
      lines()
        .map((line) => JSON.stringify(line))
        .join('\n'),
    ),
  );
}

function detailsIn(bytes: Buffer): Details {
  const end = bytes.indexOf(0x0a);
  const details = JSON.parse(bytes.toString('utf8', 0, end)) as Details;
  details.reads = bytes.subarray(end);
  return details;
}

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
    const details = detailsIn(packed.bytes());
    if (details.looks.some(([path, found]) => replay.disk.digestOf(path) !== found)) return false;
    if (
      details.searches.some(
        ([search, found]) => replay.mayBeNamedFrom(file, file, search) !== found,
      )
    )
      return false;
    if (isSameHistory) return details;
    const { journal } = replay.playedFrom(agreed);
    return readsOf(details).every((read) => journal.writtenAt(read) < agreed) && details;
  }

  #note(read: Read): void {
    const [book, key] = read;
    if (!this.#seen) {
      this.#seen = [];
      for (const [each, name] of readsOf(this.#details)) (this.#seen[each] ??= new Set()).add(name);
    }
    const keys = (this.#seen[book] ??= new Set());
    if (keys.has(key)) return;
    keys.add(key);
    readsOf(this.#details).push(read);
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
