import { stripVTControlCharacters } from 'node:util'
import { clip, printable } from '../../../run/printable.js'

const wide = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu

/** A user's text as one short line that is safe to print. */
export function cell(text: string, length = 60): string {
  return clip(printable(text).replace(/\s+/g, ' ').trim(), length)
}

/** Cells, which may be coloured, in columns: the first to the left and the others to the right. */
export function grid(
  rows: string[][],
  left: (column: number) => boolean = (i) => i === 0,
): string[] {
  const widths: number[] = []
  for (const row of rows) {
    for (const [i, text] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, widthOf(text))
  }
  const padded = (text: string, i: number): string => {
    const gap = ' '.repeat((widths[i] as number) - widthOf(text))
    return left(i) ? text + gap : gap + text
  }
  return rows.map((row) => row.map(padded).join('  ').trimEnd())
}

function widthOf(text: string): number {
  const plain = stripVTControlCharacters(text)
  // The patterns below take milliseconds to compile.
  if (!/[\u0300-\uffff]/.test(plain)) return plain.length
  return [...plain.replace(/\p{M}/gu, '').replace(wide, '..')].length
}
