/** One thing that `init` does, or explains that it won't. */
export interface Change {
  /** Lines for the user. They don't depend on whether this is a dry run. */
  says?: string[];
  /** `adds` is what is new, where the file is there already. */
  writes?: { file: string; text: string; adds?: string; isExecutable?: boolean };
}

export const quoted = (text: string): string[] =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => `    ${line}`);
