import { types } from 'node:util'
import * as z from 'zod/mini'
import { isCredentialHeader } from '../../cassette/secrets/names.js'
import { parseOptions } from '../../run/options.js'
import { isJudge } from './judge.js'
import { modeNames } from './mode.js'

const isText = (value: unknown): value is string => typeof value === 'string' && value !== ''
const isFunction = (value: unknown): boolean => typeof value === 'function'
const isPattern = (value: unknown): boolean => isText(value) || types.isRegExp(value)
const isPath = (value: unknown): boolean => isText(value) || String(value).startsWith('file:')

const one = (test: (value: unknown) => boolean, expected: string) => () =>
  z.custom(test, `expected ${expected}`)
const list = (test: (value: unknown) => boolean, expected: string) => () =>
  z.array(one(test, expected)())
const flag = () => z.boolean()
const names = () => z.array(z.string())
const patterns = list(isPattern, 'a string or a RegExp')
const price = () => z.number().check(z.gte(0))

// Each is built when its option is first given, since most test files give one or two.
const shared = {
  mode: () =>
    z.enum(modeNames, {
      error: ({ input }) => `unknown mode "${input}". The modes are: ${modeNames.join(', ')}`,
    }),
  ignore: list(
    (path) => isText(path) && /^(?:host$|(?:body|query|headers|args|subject)(?:$|[.[]))/.test(path),
    '"host", or a path that starts with body, query, headers, args or subject, such as "body.user"',
  ),
  normalize: list(
    (rule) =>
      ['date', 'uuid', 'tmp'].includes(rule as string) || types.isRegExp(rule) || isFunction(rule),
    '"date", "uuid", "tmp", a RegExp or a function',
  ),
  matchHeaders: list(
    (name) => isText(name) && /^[\w!#$%&'*+.^`|~-]+$/.test(name) && !isCredentialHeader(name),
    'the name of a header that holds no credential',
  ),
  pace: price,
  match: one(isFunction, 'a function'),
  allowRepeats: flag,
  recordErrors: flag,
  failOnUnused: flag,
  maxAge: one(
    (age) => (typeof age === 'number' ? age >= 0 : /^\d+(?:\.\d+)?[smhdw]$/.test(String(age))),
    'milliseconds, or text such as "30d" (units: s, m, h, d, w)',
  ),
  extraCassettes: list(isPath, 'a path or a file URL'),
  reuse: names,
  allowHosts: list(
    (rule) => isPattern(rule) && !(isText(rule) && rule.includes('/')),
    'a host such as "example.com", or a RegExp',
  ),
  recordHosts: patterns,
  liveTools: names,
  redact: patterns,
  placeholders: () =>
    z
      .record(z.string(), z.optional(z.string()))
      .check(
        z.refine(
          (table) => Object.keys(table).every((name) => /^[A-Z][A-Z0-9_]*$/.test(name)),
          'expected names in capitals, such as ACCOUNT_ID',
        ),
      ),
  keepHeaders: list(
    (name) => isText(name) && !/cookie|authorization|api-?key/i.test(name),
    'the name of a header that holds no credential',
  ),
  beforeStore: one(isFunction, 'a function'),
  about: () => z.string(),
  judge: one(
    isJudge,
    '"provider:model", { model }, { client, model }, an AI SDK model or a function',
  ),
  prices: () =>
    z.record(
      z.string(),
      z.strictObject({
        input: price(),
        output: z.optional(price()),
        cachedInput: z.optional(price()),
        cacheWrite: z.optional(price()),
      }),
    ),
}
const cassette = { path: one(isPath, 'a path or a file URL'), ...shared }
const shapes = {
  cassette,
  test: {
    ...cassette,
    liveOnly: flag,
    trials: () => z.int().check(z.gte(1)),
    passRate: () => z.number().check(z.gt(0), z.lte(1)),
  },
  project: {
    ...shared,
    auto: flag,
    hermetic: flag,
    maxSpend: price,
    blockNetwork: flag,
    placeholderKeys: () => z.union([names(), z.literal(false)]),
  },
}

type Kind = keyof typeof shapes
const schemas = new Map<string, z.ZodMiniObject>()

/** Of the given options alone if all are known, since a check takes time for each absent one too. */
function schemaFor(kind: Kind, options: object): z.ZodMiniObject {
  const given = options?.constructor === Object ? Object.keys(options) : undefined
  const all: Record<string, () => z.ZodMiniType> = shapes[kind]
  const known = given?.every((name) => Object.hasOwn(all, name)) ? given : undefined
  const key = `${kind} ${known}`
  let schema = schemas.get(key)
  if (!schema) {
    const wanted = Object.entries(all).filter(([name]) => known?.includes(name) ?? true)
    schema = z.strictObject(
      Object.fromEntries(wanted.map(([name, make]) => [name, z.optional(make())])),
    )
    schemas.set(key, schema)
  }
  return schema
}

/** Throws on an unknown or wrong option. */
export function checkOptions<Options extends object>(
  owner: string,
  kind: Kind,
  options: Options,
): Options {
  if (options?.constructor === Object && Object.keys(options).length === 0) return options
  return parseOptions(owner, schemaFor(kind, options), options) as Options
}
