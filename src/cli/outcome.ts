/** What a command has to say, and how it ends. */
export interface Outcome {
  stdout: string;
  stderr?: string;
  exitCode?: number;
}
