export type DecimalMark = '.' | ','

const grouped = /^(?:[1-9]\d{0,2}(?:([.,'_ ])\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)$/

/**
 * Digits with their separators, as JavaScript would write the number; `undefined` if they are
 * no number when `decimal` is the decimal mark.
 */
export function digitsOf(written: string, decimal: DecimalMark): string | undefined {
  const [whole = '', part, extra] = written.split(decimal)
  if (extra !== undefined || !grouped.test(whole)) return undefined
  if (part !== undefined && !/^\d+(?:_\d+)*$/.test(part)) return undefined
  const bare = (digits: string): string => digits.replace(/\D/g, '')
  return part === undefined ? bare(whole) : `${bare(whole) || 0}.${bare(part)}`
}

/** The decimal mark that a text's other numbers show, or that a euro sign after one suggests. */
export function likelyMark(text: string): DecimalMark {
  const written = text.match(/\d+(?:[.,]\d+)+/g) ?? []
  const needs = (mark: DecimalMark, other: DecimalMark): boolean =>
    written.some((one) => digitsOf(one, mark) && !digitsOf(one, other))
  if (needs('.', ',')) return '.'
  return needs(',', '.') && !written.some((one) => /^\d{1,3},\d{3}$/.test(one))
    ? ','
    : euroMark(text)
}

function euroMark(text: string): DecimalMark {
  return /(?<![\d.,])[1-9]\d{0,2}\.\d{3} ?(?:€|EUR\b|Euro\b)(?! ?\/)/.test(text) ? ',' : '.'
}
