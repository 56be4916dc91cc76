/** A message ends with what to do. A full stop inside backticks is part of a name. */
export function remedyOf(message: string): string {
  const masked = message.replace(/`[^`]*`/g, (code) => '_'.repeat(code.length));
  return message.slice(masked.lastIndexOf('. ') + 1).trim();
}
