import type * as z from 'zod/mini'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { withLastAnswer } from '../../run/last-answer.js'
import { describeIssue } from '../../run/schema-issue.js'
import { mediaBytes } from '../socket/frames.js'
import { type Cassette, isExchange, isRecording, type StoredSpan } from './cassette.js'
import { isObject, type Json, type JsonObject } from './json.js'
import { withoutMarkers } from './markers.js'
import { isSoundHead, isSoundSpan } from './quick-check.js'
import { resolveCopies } from './resolve-copies.js'
import { cassetteSchema, formatVersion } from './schema.js'
import { type Digests, isSealed } from './seal.js'
import { conflictMarker, syntaxErrorLine } from './syntax-error.js'
import { decodeValue } from './value.js'

const isUrl = withLastAnswer((text) => URL.canParse(text))

let schemas: Schemas | undefined

/** Reads a cassette's text. Whatever is wrong with it, the error is ours and gives its `name`. */
export function parseCassette(
  source: string,
  name: string | (() => string),
  readMedia: (name: string) => Buffer,
): Cassette {
  const text = source.startsWith('\ufeff') ? source.slice(1) : source
  const file = (): string => (typeof name === 'string' ? name : name())
  let json: Json
  try {
    json = JSON.parse(text)
  } catch {
    throw damaged(...syntaxProblem(text, file()))
  }
  if (!isObject(json) || json.format !== 'frozen-eval/cassette') {
    throw new FrozenEvalError(
      'cassette',
      `${file()} is not a frozen-eval cassette. Convert another recorder's with: npx frozen-eval import`,
    )
  }
  if (typeof json.version === 'number' && json.version > formatVersion) {
    throw new FrozenEvalError(
      'cassette',
      `${file()} has format version ${json.version}, and this release reads up to version ` +
        `${formatVersion}. Upgrade frozen-eval.`,
    )
  }
  try {
    const { spans } = json
    const shared = Array.isArray(spans) && text.includes('@copy') ? resolveCopies(spans) : undefined
    return checked(withoutMarkers(json, readMedia, shared) as JsonObject)
  } catch (error) {
    throw damaged(file(), messageOf(error).replace(/\.$/, ''))
  }
}

function damaged(
  where: string,
  problem: string,
  fix = 'Restore it from git, or delete it and record again.',
): FrozenEvalError {
  return new FrozenEvalError('cassette', `The cassette ${where} is damaged: ${problem}. ${fix}`)
}

const afterConflict =
  "To keep both sides' answers, run npx frozen-eval merge before you commit, then: npx vitest run -u. " +
  "If it is committed, restore one side, and take the other's answers at no cost:  " +
  'FE_REUSE=OTHER_BRANCH npx vitest run -u'

function syntaxProblem(text: string, file: string): Parameters<typeof damaged> {
  const conflict = conflictMarker.exec(text)
  if (conflict) {
    const line = text.slice(0, conflict.index).split('\n').length
    return [`${file}:${line}`, `line ${line} has a merge conflict marker`, afterConflict]
  }
  if (text.startsWith('version https://git-lfs.'))
    return [
      file,
      'it is a Git LFS pointer',
      'Keep cassettes out of LFS, where the gate cannot read them. To get the file: git lfs pull',
    ]
  const { line, cut } = syntaxErrorLine(text)
  return [
    `${file}:${line}`,
    cut ? `it is cut short at line ${line}` : `line ${line} is not valid JSON`,
  ]
}

type Schemas = ReturnType<typeof cassetteSchema>

function schemaProblem(value: unknown, pick: (all: Schemas) => z.ZodMiniType): string | undefined {
  schemas ??= cassetteSchema()
  return pick(schemas).safeParse(value, { reportInput: true }).error?.issues.map(describeIssue)[0]
}

function spanSchema(value: unknown, { spans }: Schemas): z.ZodMiniType {
  const fields = isObject(value) ? value : {}
  if ('note' in fields) return spans.note
  return fields.kind === 'tool'
    ? spans.tool
    : fields.kind === 'judge'
      ? spans.verdict
      : spans.exchange
}

function checked(json: JsonObject): Cassette {
  const wrong = !isSoundHead(json) && schemaProblem(json, ({ head }) => head)
  if (wrong) throw new Error(wrong)
  const { format: _format, version, timeline, ...cassette } = json as z.output<Schemas['head']>
  if (
    timeline &&
    Object.values(timeline).some((list) => list && list.length !== cassette.spans.length)
  ) {
    throw new Error('"timeline" does not have one entry per span (after editing spans, delete it)')
  }
  const digests: Digests = new Map()
  const spans = cassette.spans.map((value, i): StoredSpan => {
    const problem =
      (!isSoundSpan(value) && schemaProblem(value, (all) => spanSchema(value, all))) ||
      flaw(value as StoredSpan, i)
    if (problem) throw new Error(`span ${i + 1}: ${problem}`)
    const timing = {
      started: timeline?.started[i] ?? 2 * i,
      finished: timeline?.finished[i] ?? 2 * i + 1,
      durationMs: timeline?.durationMs[i] ?? undefined,
      headMs: timeline?.headMs?.[i] ?? undefined,
      recordedAt: timeline?.recordedAt[i] ?? undefined,
    }
    const span = { ...(value as StoredSpan), timing }
    const seal = version !== 1 && timeline?.seal?.[i]
    if (seal && isRecording(span) && !isSealed(span, seal, digests)) span.brokenSeal = seal
    if (version === 1 && isExchange(span)) span.headersUnknown = true
    return span
  })
  decodeValue([cassette.input, cassette.output, cassette.metadata] as Json)
  return { ...cassette, ...(version === 1 && { version }), spans } as Cassette
}

/** What the schema cannot say, checked now so that it cannot surface in the middle of a test. */
function flaw(span: StoredSpan, index: number): string | undefined {
  if ((span.parent ?? 0) > index) return 'its parent is missing'
  if ('note' in span) {
    const { toolCalls = [], usage = {} } = decodeValue(span.note) as JsonObject
    const sound = Array.isArray(toolCalls) && toolCalls.every(isObject) && isObject(usage)
    return sound ? undefined : 'its note is malformed'
  }
  if (span.kind === 'judge') return undefined
  if (span.kind === 'tool') {
    decodeValue([span.args, span.yields, span.result, span.thrown] as Json)
    return undefined
  }
  const { request, response, abandoned, error } = span
  if (!isUrl(request.url)) return 'its URL is malformed'
  if (!response) return abandoned || error ? undefined : 'it has no response'
  if (span.frames ? response.status !== 101 : response.status < 200)
    return 'only a WebSocket has frames and the status 101'
  const needed = span.frames?.reduce((sum, frame) => sum + mediaBytes(frame), 0) ?? 0
  if (needed !== Buffer.byteLength(span.media ?? '', 'base64'))
    return 'its frames and its media differ in length'
  const head = [
    response.statusText,
    ...Object.values(response.headers ?? {}),
    ...Object.values(response.trailers ?? {}),
    ...(response.cookies ?? []),
  ].join('')
  return /[^\t -~\x80-\xff]/.test(head) ? 'a response header is malformed' : undefined
}
