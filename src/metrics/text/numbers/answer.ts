import { type DecimalMark, digitsOf, likelyMark } from './digits.js'
import { plainNotation } from './notation.js'
import { scaleAt } from './scales.js'

export interface Reading {
  value: number
  /** The digits of an integer that a float would round. */
  exact?: bigint
}

/** The number that a text gives as its answer. */
export interface Answer {
  written: string
  /** The likeliest first. None where what is written is not one number: `14:30`, `1.2.3`, `√2`. */
  readings: Reading[]
}

// A dash after a letter or digit is a hyphen or a range, but in scripts that are written unspaced.
const minus = String.raw`(?:(?<![\p{L}\d%])|(?<=[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}]))-\p{Sc}?|\b(?:minus|negative) \p{Sc}?`
const digits = String.raw`(?:[1-9]\d{0,2}(?: \d{3}(?![\d/]))+|\d+|(?<![\p{L}.\d)\]])\.\d+)(?:[.,'_]\d+)*`
const number = new RegExp(
  String.raw`(?<sign>${minus})?(?:(?<whole>\d+)(?: {1,2}| and )(?=\d+/\d))?(?<above>${digits})(?:(?:/| / )(?<below>${digits}))?` +
    String.raw`(?:e(?<e>[-+]?\d+)| ?[\xd7x*\xb7] ?10\^(?<ten>[-+]?\d+)|\^(?<power>-?\d+))?(?<rest>(?:[:/^]\d+(?:\.\d+)?)*)`,
  'giu',
)

/** Digits that are not the answer while the text has any others. */
const asides = new RegExp(
  [
    /\]\([^()\s]{1,2000}\)|https?:\/\/\S+/,
    // Citations. After "is" or "=", brackets hold the answer.
    /(?<!(?:[:=]|\bis|\bare) ?)\[(?:\^|(?:doc|source|ref|cite)[\w]{0,6}[ :]{0,2})?\d{1,3}(?:[,;-] ?\d{1,3}){0,20}\]|【[^】]{1,200}】/,
    /\((?:see |source|ref|pp?\.|page|section|table|figure)[^()]{0,80}\)|\([^()]{1,60} et al[^()]{0,20}\)/,
    /\b\d{4}-\d\d-\d\d(?:[T ]\d\d:[\d:.]+(?:Z|[+-][\d:]+)?)?|\b\d\d?([./])\d\d?\1\d{4}\b/,
    /± ?[\d.,]+/,
    // A unit's power or a footnote mark, and a digit inside a word: m^2, CO2, GPT-4.
    /(?<=[^\d)}])\^-?\d+|(?<=\b(?!(?:USD|EUR|GBP|CHF|INR|JPY|Rs|RM|R|x)\d)[a-z]{1,20})\d+(?:\.\d+)*/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
)

/** The last number of a text, or of its last `\boxed{}`. Without `decimal`, each mark is tried. */
export function answerIn(source: string, decimal?: DecimalMark): Answer | undefined {
  const whole = plainNotation(source)
  const text = boxed(whole) ?? whole
  const likely = decimal ?? likelyMark(whole)
  const marks: DecimalMark[] = decimal ? [decimal] : [likely, likely === '.' ? ',' : '.']
  const date = /\b\d{4}-\d\d-\d\d\b/.exec(text)?.[0]
  return (
    lastIn(text.replace(asides, ' ; '), marks) ??
    (date ? { written: date, readings: [] } : lastIn(text, marks))
  )
}

function boxed(text: string): string | undefined {
  const start = text.lastIndexOf('\\boxed{') + '\\boxed{'.length
  if (start < '\\boxed{'.length) return undefined
  let end = start
  for (let depth = 1; end < text.length; end++) {
    depth += Number(text[end] === '{') - Number(text[end] === '}')
    if (depth === 0) break
  }
  return text.slice(start, end)
}

function lastIn(text: string, marks: DecimalMark[]): Answer | undefined {
  // Enough for the longest compound, such as 1億2000万500.
  const found = [...text.matchAll(number)].slice(-5).map((match) => {
    const [start, end] = [match.index, match.index + match[0].length]
    const before = text.slice(Math.max(0, start - 40), start)
    const after = text.slice(end, end + 40)
    const money = /(?:\p{Sc}|USD|EUR|GBP) ?$/u.test(before) || /\p{Sc}/u.test(match[0])
    return {
      parts: match.groups as unknown as Parts,
      start,
      end,
      before,
      after,
      scale: scaleAt(after, money),
    }
  })
  const last = found.pop()
  if (!last) return undefined
  // "2 million 500 thousand" is one number.
  const terms = [last]
  for (let term = found.pop(), next = last; term; next = term, term = found.pop()) {
    const joined = /^(?: | and )?$/.test(text.slice(term.end + term.scale.length, next.start))
    const size = Number(next.parts.above.replace(/\D/g, '')) * 10 ** next.scale.power
    if (!joined || term.scale.doubtful || next.parts.sign || size >= 10 ** term.scale.power) break
    terms.unshift(term)
  }
  const [first = last] = terms
  const written = text.slice(first.start, last.end + last.scale.length)
  if (last.parts.rest || isInFormula(first.before, last.after)) {
    const around = `${/\S*$/.exec(first.before)?.[0]}${written}${/^\S*/.exec(last.after)?.[0]}`
    return { written: around, readings: [] }
  }
  const sign = first.parts.sign ? '-' : ''
  const readings = (last.scale.doubtful ? [true, false] : [true]).flatMap((scaled) =>
    marks.flatMap((mark): Reading[] => {
      const values = terms.map(({ parts, scale }) => sizeOf(parts, mark, scaled ? scale.power : 0))
      const value = Number(`${sign}1`) * values.reduce((total, one) => total + one) + 0
      const plain = written.replace(/[^-\d\p{L}./^]/gu, '')
      const exact = /^-?\d{15,}$/.test(plain) && Number(plain) === value ? BigInt(plain) : undefined
      return Number.isFinite(value) ? [{ value, exact }] : []
    }),
  )
  return { written, readings }
}

/** Part of a root, a multiple of π or of a dozen, or a fraction or power that holds more than numbers. */
function isInFormula(before: string, after: string): boolean {
  const inside =
    /(?:√ ?\(?|sqrt(?:\[\d\])? ?[{(]?|(?:π|\\pi) ?\/ ?|\) ?[/^]|\^[{(]?|\}\{|frac\{[^{}]*)$/
  return (
    inside.test(before) || /^ ?(?:π|√|\\pi|\\sqrt|\^[{(a-z]|(?:dozen|quadrillion)s?\b)/.test(after)
  )
}

interface Parts
  extends Partial<Record<'sign' | 'whole' | 'below' | 'e' | 'ten' | 'power', string>> {
  above: string
  rest: string
}

/** NaN where the digits are no number under this mark. */
function sizeOf({ whole, above, below, e, ten, power }: Parts, mark: DecimalMark, scale: number) {
  // Through text, so that 1.1 million is exactly 1100000.
  const top = Number(`${digitsOf(above, mark)}e${Number(e ?? ten ?? 0) + scale}`)
  const bottom = below === undefined ? 1 : Number(digitsOf(below, mark))
  const raised = (base: number): number => (base / 10 ** scale) ** Number(power) * 10 ** scale
  if (power === undefined) return Number(whole ?? 0) * 10 ** scale + top / bottom
  return below === undefined ? raised(top) : top / bottom ** Number(power)
}
