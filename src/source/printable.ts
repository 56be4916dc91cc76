/** Control characters but the tab, line separators, and the marks that reorder text. */
const UNPRINTABLE = /(?!\t)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** A CI job takes these for commands: `::` that starts a line, and `##[` or `##vso[` anywhere. */
const LINE_COMMAND = /^([^\S\n]*):(?=:)/gm;
const INLINE_COMMAND = /#(?=#(?:vso)?\[)/gi;

/** The escape is JSON's, so JSON still reads the same. */
const withoutInlineCommands = (text: string): string => text.replace(INLINE_COMMAND, '\\u0023');

/** Output of which a CI job's log runs no part, whatever users' names in it hold. */
export const withoutCommands = (text: string): string =>
  withoutInlineCommands(text).replace(LINE_COMMAND, '$1\\u003a');

/** One line of a user's text, with whatever a terminal or a CI job's log would act on written as an escape. */
export function printable(text: string): string {
  return withoutInlineCommands(text).replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    const hex = code.toString(16);
    return code < 0x100 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`;
  });
}
