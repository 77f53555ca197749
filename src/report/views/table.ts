import { clip, printable } from '../../run/printable.js'

/** A row's cells may hold a user's or a model's text. With no head, it is a list. */
export interface Table {
  title: string
  head?: string[]
  rows: string[][]
  /** The columns that hold only our own words and numbers. */
  own: number[]
}

export function oneLine(text: string, length = 300): string {
  return clip(
    printable(text.slice(0, 10 * length))
      .replace(/\s+/g, ' ')
      .trim(),
    length,
  )
}
