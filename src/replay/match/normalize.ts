import { tmpdir } from 'node:os'
import { everywhere } from '../../cassette/secrets/finder.js'
import type { Normalizer } from '../options/options.js'

export const builtInNormalizers = ['date', 'uuid', 'tmp'] as const

function builtIn(name: (typeof builtInNormalizers)[number]): RegExp {
  if (name === 'uuid') return /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi
  if (name === 'tmp') {
    // The temp folder of any OS, with the random name below it.
    const here = tmpdir().replace(/[^\w/]/g, '\\$&')
    const roots = String.raw`${here}|(?:/private)?(?:/var/folders/[\w+-]+/[\w+-]+/T|/var/tmp|/tmp)|[A-Z]:\\+Users\\+[^\\]+\\+AppData\\+Local\\+Temp`
    return new RegExp(String.raw`(?<![\w.-])(?:${roots})[/\\]+[\w.~-]+[/\\]*`, 'g')
  }
  const month =
    '(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)'
  const weekday = '(?:(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?,? )?'
  const day = String.raw`\d{1,2}(?:st|nd|rd|th)?`
  const date = String.raw`\d{4}[-/]\d\d[-/]\d\d|\d{1,2}[/.]\d{1,2}[/.]\d{4}|${month} ${day},? \d{4}|${day} ${month},? \d{4}`
  const zone = String.raw`Z|[+-]\d\d:?\d\d| (?:GMT|UTC)(?:[+-]\d{4}(?: \([\w ]+\))?)?`
  const time = String.raw`(?:T|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:\s?[AP]M)?(?:${zone})?`
  return new RegExp(String.raw`(?<!\d)${weekday}(?:${date})(?:${time})?(?!\d)`, 'g')
}

/** Makes text comparable. Line ends never count: git rewrites them in prompt files on Windows. */
export function normalizer(rules: readonly Normalizer[] = []): (text: string) => string {
  const steps = rules.map((rule): ((text: string) => string) => {
    if (typeof rule === 'function') return rule
    const pattern = typeof rule === 'string' ? builtIn(rule) : everywhere(rule)
    const mark = `<${typeof rule === 'string' ? rule : 'normalized'}>`
    return (text) => text.replace(pattern, mark)
  })
  return (text) => steps.reduce((result, apply) => apply(result), text.replaceAll('\r\n', '\n'))
}
