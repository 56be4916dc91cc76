import type { Linter } from 'eslint';
import { looksLikeUtf16, SAVED_AS_UTF16 } from '../source/decode';

const garbled = new Set<string>();

/** A script in UTF-16 fails in the parser, before any rule runs. This names the cause. */
export const encodingCheck = {
  meta: { name: 'pg-migrations/encoding' },
  supportsAutofix: true,
  preprocess(text, file) {
    if (looksLikeUtf16(text)) garbled.add(file);
    return [text];
  },
  postprocess(lists, file) {
    const messages = lists.flat();
    if (!garbled.delete(file)) return messages;
    const message = `Parsing error: ${SAVED_AS_UTF16}. Save it as UTF-8.`;
    return messages.map((each) => (each.fatal ? { ...each, message } : each));
  },
} satisfies Linter.Processor;
