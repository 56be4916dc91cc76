/** HTML that is safe to send. Only the `html` tag makes it, so any other string gets escaped. */
class Markup {
  constructor(readonly source: string) {}
}
export type { Markup };

type Content = Markup | string | number | false | undefined | readonly Content[];

export function html(literals: TemplateStringsArray, ...contents: Content[]): Markup {
  // Indentation is most of a template, and a page repeats it for every finding.
  const parts = literals.map((literal) => literal.replace(/\n\s+/g, '\n'));
  return new Markup(parts.reduce((source, part, at) => source + sourceOf(contents[at - 1]) + part));
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  // Numbers are coordinates, for which a tenth of a pixel is enough.
  if (typeof content === 'number') return String(Math.round(content * 10) / 10);
  if (typeof content === 'string') {
    return content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  }
  return content.map(sourceOf).join('');
}
