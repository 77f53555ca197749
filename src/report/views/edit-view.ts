import { clip, printable } from '../../run/printable.js'
import type { Edit } from '../gate/verdict.js'
import { counted } from './measure-text.js'

export interface EditView {
  where: string
  /** Such as "line 4, in 60 tests". */
  scope: string
  /** Each starts with `-`, `+` or a space. */
  lines: string[]
}

/** The first few edits, in at most about `room` lines, and a count of the rest. */
export function editViews(edits: Edit[], room: number): { shown: EditView[]; more: number } {
  const some = edits.slice(0, Math.max(1, Math.floor(room / 6)))
  const each = Math.floor(room / some.length)
  return { shown: some.map((edit) => editView(edit, each)), more: edits.length - some.length }
}

function editView({ where, hunks, count }: Edit, room: number): EditView {
  const line = hunks[0]?.line
  // Neighbouring lines read better as all the old ones, then all the new.
  const joined: Edit['hunks'] = []
  for (const hunk of structuredClone(hunks)) {
    const last = joined.at(-1)
    if (last?.line !== undefined && last.line + last.added.length === hunk.line) {
      last.removed.push(...hunk.removed)
      last.added.push(...hunk.added)
    } else joined.push(hunk)
  }
  const total = joined.reduce((sum, { removed, added }) => sum + removed.length + added.length, 0)
  const most = total > room ? Math.ceil(room / 2) : room
  const lines = joined.flatMap(({ removed, added }) => {
    const spacing = removed.join('').replace(/\s/g, '') === added.join('').replace(/\s/g, '')
    const side = (sign: string, texts: string[]): string[] =>
      texts.slice(0, most).map((text) => {
        const one = clip(printable(text).replaceAll('\n', ' '), 300)
        return `${sign} ${spacing ? JSON.stringify(one) : one}`
      })
    return [...side('-', removed), ...side('+', added)]
  })
  const kept = lines.slice(0, room + 1)
  const from = line === undefined ? '' : `${joined.length > 1 ? 'from ' : ''}line ${line}, `
  return {
    where,
    scope: `${from}in ${counted(count, 'test')}`,
    lines:
      total > kept.length ? [...kept, `  … ${counted(total - kept.length, 'more line')}`] : kept,
  }
}
