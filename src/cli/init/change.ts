/** One thing that `init` does, or explains that it won't. */
export interface Change {
  /** Lines for the user. They don't depend on whether this is a dry run. */
  says?: string[];
  writes?: { file: string; text: string; isEdit?: boolean; isExecutable?: boolean };
}

export const quoted = (text: string): string[] =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => `    ${line}`);
