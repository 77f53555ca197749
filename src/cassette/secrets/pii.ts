import type { Found } from './marks.js'

export const piiKinds = ['email', 'card', 'iban', 'ssn', 'phone', 'ip'] as const
export type PiiKind = (typeof piiKinds)[number]

export const maskOf = (kind: PiiKind): string => `__${kind.toUpperCase()}__`

const digits = (text: string): string => text.replace(/\D/g, '')

function passesLuhn(text: string): boolean {
  const doubled = [...digits(text)].reverse().map((digit, i) => Number(digit) * (i % 2 ? 2 : 1))
  return doubled.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0
}

function passesMod97(text: string): boolean {
  const bare = text.replaceAll(' ', '')
  const number = [...bare.slice(4), ...bare.slice(0, 4)]
    .map((char) => Number.parseInt(char, 36))
    .join('')
  return BigInt(number) % 97n === 1n
}

// A number must stand alone: not inside an id, a decimal or a longer run of groups.
const alone = (pattern: RegExp): RegExp =>
  new RegExp(String.raw`(?:(?<![\w+]|\w[.-])|(?<=\\[nt]))(?:${pattern.source})(?!\w|[.-]\d)`, 'g')

const patterns: Record<PiiKind, [RegExp, ((match: string) => boolean)?]> = {
  email: [
    /(?<!\\)[\w.%+-]{1,64}@(?:[A-Za-z\d-]{1,63}\.){1,8}(?!png|jpe?g|svg|webp)[A-Za-z]{2,24}\b/g,
  ],
  card: [alone(/[2-6]\d{3}(?:[ -]?\d{4}){3}|3[47]\d\d[ -]?\d{6}[ -]?\d{5}/), passesLuhn],
  iban: [alone(/[A-Z]{2}\d\d(?: ?[A-Z\d]{4}){2,7}(?: ?[A-Z\d]{1,3})?/), passesMod97],
  ssn: [alone(/(?!000|666|9)\d{3}-(?!00)\d\d-(?!0000)\d{4}/)],
  phone: [
    alone(/\+[1-9](?:[ .-]?\(?\d\)?){7,14}|(?:1[ .-])?(?:\(\d{3}\) ?|\d{3}[.-])\d{3}[.-]\d{4}/),
    (match) => !/^\+\d+\.\d+$/.test(match),
  ],
  ip: [
    alone(/(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|1?\d?\d)/),
    (match) => !/^(?:127|0)\./.test(match),
  ],
}

/** Personal data that is known by its form, in order and without overlap. Names are not found. */
export function findPii(
  text: string,
  kinds: readonly PiiKind[] = piiKinds,
): (Found & { kind: PiiKind })[] {
  const all = kinds.flatMap((kind) => {
    if (kind === 'email' && !text.includes('@')) return []
    const [pattern, valid = () => true] = patterns[kind]
    return [...text.matchAll(pattern)]
      .filter(([match]) => valid(match))
      .map(({ 0: match, index }) => ({
        kind,
        start: index,
        end: index + match.length,
        replacement: maskOf(kind),
      }))
  })
  let reached = 0
  return all
    .sort((a, b) => a.start - b.start || b.end - a.end)
    .filter(({ start, end }) => {
      if (start < reached) return false
      reached = end
      return true
    })
}
