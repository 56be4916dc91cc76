/** What is remembered of one history, and its way to and from a file. */
import { runnerNamed } from '../../runners/choose';
import { perFile } from '../../runners/per-file';
import type { Reading } from '../reading';
import { intoChunks, type Extent, type StoredBlob } from './blobs';
import { fileFor, pack, unpack } from './files';
import { productVersion } from './product';
import { tapeIn, TapeWriter, type StoredTape } from './tapes';

/** A path, and the digest of what was found there. */
export type Look = [path: string, digest: string];

/** What a file was read as, and all that this rests on. */
export interface KeptReading extends Omit<Reading, 'tape'> {
  /** How it was to be read. */
  plan: string;
  looks: Look[];
  /** Of its plan and its looks. */
  digest: string;
  /** It asks about the schema, so it holds only as long as it gets the same answers. */
  asks: boolean;
  /** Its down part had nothing that could fail, after the migrations and on the version that this stands for. */
  soundAfter?: string;
  tape(): Reading['tape'];
  stored?: StoredTape;
}

/** The catalog after the first `position` migrations, which had this digest together. */
export interface KeptCatalog {
  position: number;
  chain: string;
  packed: StoredBlob;
}

/** What the rules found in one file. `findings.ts` says when that still holds. */
export interface KeptFindings {
  context: string;
  /** The digest of the whole history when they were last known to hold. */
  chain: string;
  /** How many of the first migrations have stayed the same since then. */
  agreed: number;
  /** The place of the last migration that they depend on. */
  horizon: number;
  /** The rest, as JSON. */
  packed: StoredBlob;
}

type Packed<Kept> = Omit<Kept, 'packed'> & { at: Extent };

interface Index {
  looks: Look[];
  readings: [
    string,
    Omit<KeptReading, 'tape' | 'looks' | 'runner' | 'stored'> &
      Packed<StoredTape> & { looks: number[]; runner: string; isPerFile: boolean },
  ][];
  chains: string[];
  catalogs: Packed<KeptCatalog>[];
  questions: string[];
  findings: [string, Packed<KeptFindings>][];
}

/** An editor never ends, so it saves a while after a change. */
const SAVE_AFTER_MS = 10_000;

const unsaved = new Set<Store>();
let timer: NodeJS.Timeout | undefined;

export function saveAll(): void {
  for (const store of unsaved) store.save();
  unsaved.clear();
}

export class Store {
  readonly readings = new Map<string, KeptReading>();
  /** For each migration, the digest of the history up to and with it. */
  chains: string[] = [];
  catalogs: KeptCatalog[] = [];
  /** What has been asked of the rules. Findings name a question by its place here. */
  questions: string[] = [];
  readonly findings = new Map<string, KeptFindings>();
  readonly #tapes = new TapeWriter();
  #lastFound: KeptFindings | undefined;
  readonly #owner: string = '';
  readonly #file: string | undefined;

  /** With no folder, nothing outlasts the process. `key` tells the history from others. */
  constructor(folder: () => string | undefined, key: string) {
    try {
      const found = folder();
      if (found === undefined) return;
      this.#owner = `${productVersion()} ${key}`;
      this.#file = fileFor(found, key);
      this.#load(this.#file);
    } catch {
      // The home folder may be unknown. Every part that did load is still checked before it is used.
    }
  }

  get lasts(): boolean {
    return this.#file !== undefined;
  }

  #load(file: string): void {
    const found = unpack(file, this.#owner);
    if (!found) return;
    const { blobAt } = found;
    const index = found.index as Index;
    for (const [name, { at, item, looks, runner, isPerFile, ...reading }] of index.readings) {
      const stored = { packed: blobAt(at), item };
      this.readings.set(name, {
        ...reading,
        runner: isPerFile ? perFile(runnerNamed(runner)) : runnerNamed(runner),
        looks: looks.map((look) => index.looks[look] as Look),
        stored,
        tape: () => tapeIn(stored),
      });
    }
    this.chains = index.chains;
    this.catalogs = index.catalogs.map(({ at, ...kept }) => ({ ...kept, packed: blobAt(at) }));
    this.questions = index.questions;
    for (const [name, { at, ...kept }] of index.findings)
      this.findings.set(name, { ...kept, packed: blobAt(at) });
  }

  keepReading(file: string, reading: KeptReading): void {
    this.readings.set(file, reading);
    if (this.lasts) this.#tapes.add(reading);
    this.touch();
  }

  keepFindings(file: string, kept: KeptFindings): void {
    // The rules are done with the file before, whose findings take less memory as bytes.
    this.#lastFound?.packed.settle();
    this.findings.set(file, (this.#lastFound = kept));
  }

  /** Notes that there is something new to save. */
  touch(): void {
    if (!this.lasts || unsaved.has(this)) return;
    unsaved.add(this);
    if (!timer) process.once('exit', saveAll);
    timer = timer?.refresh() ?? setTimeout(saveAll, SAVE_AFTER_MS).unref();
  }

  #write(file: string): void {
    this.#tapes.flush();
    const readings = [...this.readings].flatMap(([name, { stored, ...reading }]) =>
      stored ? { name, reading, ...stored } : [],
    );
    const findings = [...this.findings].filter(([name]) => this.readings.has(name));
    const { chunks, extents } = intoChunks(
      [...readings, ...this.catalogs, ...findings.map(([, kept]) => kept)].map(
        ({ packed }) => packed,
      ),
    );
    const placed = <Kept extends { packed: StoredBlob }>({ packed, ...kept }: Kept) => ({
      ...kept,
      at: extents.get(packed) as Extent,
    });

    const looks: Look[] = [];
    const numbers = new Map<string, number>();
    const numberOf = (look: Look) => {
      const [path, found] = look;
      const known = numbers.get(path);
      if (known !== undefined && looks[known]?.[1] === found) return known;
      numbers.set(path, looks.length);
      return looks.push(look) - 1;
    };
    const index: Index = {
      looks,
      // JSON leaves out `tape`, as it is a function.
      readings: readings.map(({ name, reading, ...stored }) => [
        name,
        {
          ...reading,
          ...placed(stored),
          runner: reading.runner.name,
          isPerFile: reading.runner.transaction === 'file',
          looks: reading.looks.map(numberOf),
        },
      ]),
      chains: this.chains,
      catalogs: this.catalogs.map(placed),
      questions: this.questions,
      findings: findings.map(([name, kept]) => [name, placed(kept)]),
    };
    pack(file, this.#owner, index, chunks);
  }

  save(): void {
    try {
      if (this.#file !== undefined) this.#write(this.#file);
    } catch {
      // The folder may be read-only, or the disk full.
    }
  }
}
