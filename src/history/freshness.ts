/** A run may check this many files against the disk before checks are rationed. */
const FREE_CHECKS = 1000;
/** After that, they take at most one part in this many of the run's time. */
const TIME_SHARE = 50;

/**
 * Decides when a history looks at the disk again. An editor needs that at every lint, but in a run
 * over a whole folder it would take time in the square of the folder's size, and ESLint doesn't say
 * which of the two this is. So meeting a file again starts a new run, and a long run is rationed.
 */
export class Freshness {
  readonly #linted = new Set<string>();
  #checks = 0;
  #nextAt = 0;

  beforeLinting(file: string, files: number, refresh: () => void): void {
    if (this.#linted.has(file)) {
      this.#linted.clear();
      this.#checks = 0;
    }
    this.#linted.add(file);
    const start = performance.now();
    if (this.#checks >= FREE_CHECKS && start < this.#nextAt) return;
    refresh();
    this.#checks += files;
    const end = performance.now();
    this.#nextAt = end + (end - start) * TIME_SHARE;
  }
}
