import { keyboardMarks } from '../../typography.js'

const superscripts = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻'
const signs: Record<string, string> = { '٫': '.', '٬': '_', '⁄': '/', '∕': '/' }

/**
 * Respells the numbers in a text with keyboard characters: no LaTeX, Markdown, superscripts or
 * other scripts' digits. A separator that can only be for thousands becomes `_`.
 */
export function plainNotation(text: string): string {
  const typed = text
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replace(/[^\P{Nd}0-9]/gu, asciiDigit)
    // A Chinese comma ends a clause, unless it stands where a thousands separator would.
    .replace(/，(?!\d{3}(?!\d))/g, ', ')
    .replace(/[¼-¾⅐-⅞]/g, (part) => ` ${part.normalize('NFKC')}`)
    .replace(/(?<![⁰¹²³⁴-⁹])[⁰¹²³⁴-⁹]+⁄[₀-₉]+/g, (part) => ` ${part.normalize('NFKC')}`)
    .replace(/[٫٬⁄∕]/g, (sign) => signs[sign] as string)
    .replace(/(?<=\d)[\u2009\u202f](?=\d{3}(?!\d))/g, '_')
    .replace(
      /[⁻⁰¹²³⁴-⁹]+/g,
      (power) => `^${[...power].map((sign) => '0123456789-'[superscripts.indexOf(sign)]).join('')}`,
    )
    .replace(/(?<!\d)\*\*|\*\*(?!\d)|__|`/g, '')
    .replaceAll('**', '^')
  return withoutLatex(keyboardMarks(typed))
}

function withoutLatex(text: string): string {
  return text
    .replace(/\{([,.])\}/g, '$1')
    .replace(/(?<=\d,?)(?:\\[,;:! ]|~)(?=\d)/g, (space) => (space === '\\!' ? '' : ' '))
    .replace(/\\[,;:! ]|\\[()[\]]|\\(?:left|right)\b/g, ' ')
    .replace(/\\([$%])/g, '$1')
    .replace(/\\(?:text|math)[a-z]{0,4}\{([^{}]*)\}/g, '$1')
    .replace(/\\(?:times|cdot)(?![a-z])/g, '×')
    .replace(/\\pm(?![a-z])|\+\/-/g, '±')
    .replace(/\^(?:\{(-?\d+)\}|\((-?\d+)\))/g, '^$1$2')
    .replace(
      /(-?)\\[dtc]?frac *(?:\{ *(-?)([\d.,]+) *\}|(\d)) *(?:\{ *([\d.,]+) *\}|(\d))/g,
      (_, outer, inner, above, a, below, b) =>
        ` ${outer === (inner ?? '') ? '' : '-'}${above ?? a}/${below ?? b}`,
    )
}

/** Every script's digits are in runs of ten code points, from its zero. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) as number
  let before = 0
  while (/\p{Nd}/u.test(String.fromCodePoint(point - before - 1))) before++
  return String(before % 10)
}
