import { printable } from '../../../run/printable.js'

/** HTML that is safe to put in a page. Only the `html` tag makes it. */
export class Markup {
  constructor(readonly source: string) {}
}

type Part = Markup | string | number | false | undefined | readonly Part[]

function spelled(part: Part): string {
  if (part instanceof Markup) return part.source
  if (Array.isArray(part)) return part.map(spelled).join('')
  if (part === false || part === undefined) return ''
  return printable(String(part)).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
}

/** Whatever is put into the template is escaped, unless it came from this tag. */
export function html(pieces: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(pieces.reduce((source, piece, i) => source + spelled(parts[i - 1]) + piece))
}
