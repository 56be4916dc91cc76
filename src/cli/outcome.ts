import { printable } from '../source/printable';

/** What a command has to say, and how it ends. */
export interface Outcome {
  stdout: string;
  /** Its `stdout` is meant to be GitHub's workflow commands, with users' text escaped in them. */
  hasCommands?: boolean;
  stderr?: string;
  exitCode?: number;
}

/** For a terminal: one line each, whatever users' names in them hold. */
export function asLines(texts: Iterable<string>): string {
  return Array.from(texts, (line) => `${printable(line)}\n`).join('');
}

/** Each note is a sentence, and then any lines of code. */
export function noteLines(notes: readonly string[][]): string[] {
  return notes.flatMap(([sentence = '', ...code]) => [
    '',
    sentence,
    ...code.map((line) => `    ${line}`),
  ]);
}
