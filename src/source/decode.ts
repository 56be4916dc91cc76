/** Far above a schema dump, and low enough to refuse before memory runs short. */
export const MAX_FILE_BYTES = 64 * 1024 * 1024;
export const TOO_LARGE = `the file is larger than ${MAX_FILE_BYTES / 2 ** 20} MB`;

/** Windows-1252 from 0x80 to 0x9F, where it differs from Latin-1. Node 20's decoder ignores that. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && fourth === 0))
    return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (second && first === 0 && third === 0))
    return 'utf-16be';
  return undefined;
}

/** UTF-16 by its first bytes, else UTF-8, else Windows-1252. A byte-order mark is dropped. */
export function decode(bytes: Buffer): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  const text = bytes.toString().replace(/^\uFEFF/, '');
  if (!text.includes('\uFFFD') || Buffer.from(bytes.toString()).equals(bytes)) return text;
  return bytes
    .toString('latin1')
    .replace(/[\u0080-\u009f]/g, (control) => WINDOWS_1252.charAt(control.charCodeAt(0) - 0x80));
}

/** What UTF-16 looks like after ESLint has read it as UTF-8. */
export function looksLikeUtf16(text: string): boolean {
  const start = text.slice(0, 40);
  return start.split('\0').length > start.length / 3 && start.includes('\0');
}

export const SAVED_AS_UTF16 = 'the file is saved as UTF-16, which ESLint reads as UTF-8';
