/** The files that evaluation looks at. Each look is recorded, so a change to one is noticed. */
export interface Files {
  /** The decoded text of a regular file, or undefined when there is none to read. */
  read(path: string): string | undefined;
  /** The names in a folder, or undefined when it isn't one. */
  list(path: string): string[] | undefined;
}
