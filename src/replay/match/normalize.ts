import { tmpdir } from 'node:os'
import type { Json } from '../../cassette/format/json.js'
import { everywhere } from '../../cassette/secrets/finder.js'
import type { Normalizer } from '../options/options.js'
import { dateTimePattern, timePattern } from './date-text.js'

export const builtInNormalizers = ['date', 'uuid', 'tmp'] as const

function builtIn(name: (typeof builtInNormalizers)[number]): RegExp {
  if (name === 'uuid') return /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi
  if (name === 'tmp') {
    // The temp folder of any OS, with the random name below it.
    const here = tmpdir().replace(/[^\w/]/g, '\\$&')
    const roots = String.raw`${here}|(?:/private)?(?:/var/folders/[\w+-]+/[\w+-]+/T|/var/tmp|/tmp)|[A-Z]:\\+Users\\+[^\\]+\\+AppData\\+Local\\+Temp`
    return new RegExp(String.raw`(?<![\w.-])(?:${roots})[/\\]+[\w.~-]+[/\\]*`, 'g')
  }
  return new RegExp(dateTimePattern, 'g')
}

const signing = 'X-(?:Amz|Goog)-(?:Date|Signature|Credential|Security-Token)'
const inSignedUrl = new RegExp(String.raw`[?&]${signing}=[\w%+/=@.-]*`, 'g')

/** The parameters of a presigned URL that say only when and by whom it was signed. */
export const signingParameter = new RegExp(`^${signing}$`)

const unsigned = (text: string): string =>
  text.includes('-Signature=') ? text.replace(inSignedUrl, '') : text

/** Makes text comparable. Line ends never count: git rewrites them in prompt files on Windows. */
export function normalizer(rules: readonly Normalizer[] = []): (text: string) => string {
  const steps = rules.map((rule): ((text: string) => string) => {
    if (typeof rule === 'function') return rule
    const pattern = typeof rule === 'string' ? builtIn(rule) : everywhere(rule)
    const mark = markFor(rule)
    return (text) => text.replace(pattern, mark)
  })
  return (text) =>
    steps.reduce((result, apply) => apply(result), unsigned(text).replaceAll('\r\n', '\n'))
}

/**
 * What the rules match in a call, in an order that depends only on its shape. A value is '' where it
 * is not to be handed back: a date stays as recorded, and a very short one would turn up by chance.
 */
export function normalizedValues(rules: readonly Normalizer[], fields: Json): string[] {
  const values: string[] = []
  const isTime = new RegExp(`${dateTimePattern}|${timePattern}`)
  const noting = rules.map((rule): Normalizer => {
    if (typeof rule === 'function' || rule === 'date') return rule
    const pattern = typeof rule === 'string' ? builtIn(rule) : everywhere(rule)
    return (text) =>
      text.replace(pattern, (value) => {
        values.push(value.length < 4 || isTime.test(value) ? '' : value)
        return markFor(rule)
      })
  })
  const read = normalizer(noting)
  const visit = (value: Json): void => {
    if (typeof value === 'string') read(value)
    else if (Array.isArray(value)) value.forEach(visit)
    else if (value && typeof value === 'object')
      for (const key of Object.keys(value).sort()) visit(value[key] as Json)
  }
  visit(fields)
  return values
}

const markFor = (rule: string | RegExp): string =>
  `<${typeof rule === 'string' ? rule : 'normalized'}>`
