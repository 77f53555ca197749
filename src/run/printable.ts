// Control characters but tab and line feed, and the marks that reorder text on screen.
const unprintable = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu

/** Text from a model or a file, made safe to print: it cannot move the cursor or recolour. */
export function printable(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(unprintable, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

export function clip(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…`
}

/** Takes the secrets out before it clips, since half of one would not be found later. */
export function cleanClip(text: string, length: number, clean: (text: string) => string): string {
  return clip(clean(text.slice(0, length + 10_000)), length)
}
