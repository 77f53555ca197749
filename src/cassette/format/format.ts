import { type Bulk, bulkOf, moveOut } from './bodies.js'
import type { Cassette, StoredSpan } from './cassette.js'
import { withCopies } from './copies.js'
import type { Json, JsonObject } from './json.js'
import { limits, tooLarge } from './limits.js'
import { fileMarker, withMarkers } from './markers.js'
import { printForReview } from './print.js'
import { formatVersion } from './schema.js'
import { type Digests, sealOf } from './seal.js'

export interface CassetteFiles {
  text: string
  /** By file name: media, for the folder beside the cassette, and the project's large bodies. */
  media: Map<string, Buffer>
}

export function formatCassette(cassette: Cassette): CassetteFiles {
  const {
    test,
    testFile,
    row,
    about,
    unfinished,
    shared,
    masked,
    merged,
    input,
    output,
    metadata,
    scores,
    passed,
    alsoScored,
    spans,
    version = formatVersion,
  } = cassette
  const media = new Map<string, Buffer>()
  const digests: Digests = new Map()
  const spell = (value: object): JsonObject => withMarkers(defined(value), media) as JsonObject
  const spellSpan = (stored: StoredSpan): JsonObject => {
    if (version === 1) return spell({ ...ordered(stored), headersUnknown: undefined })
    const span = defined(ordered(stored)) as JsonObject
    // However little sound a socket has, it is nothing to read.
    if (typeof span.media === 'string') {
      const file = fileMarker(Buffer.from(span.media, 'base64'), media)
      return { ...spell({ ...span, media: undefined }), media: file }
    }
    const holder = (of: JsonObject, { part }: Bulk): JsonObject =>
      part ? (of[part] as JsonObject) : of
    const moved = bulkOf(span).map((bulk) => ({
      bulk,
      name: moveOut(holder(span, bulk), bulk.fields, media),
    }))
    const spelled = withMarkers(span, media) as JsonObject
    for (const { bulk, name } of moved) holder(spelled, bulk)['@body'] = name
    return spelled
  }
  const file = {
    format: 'frozen-eval/cassette',
    version,
    ...spell({ test, testFile, row, about, unfinished: unfinished || undefined, shared, masked }),
    ...(merged && version !== 1 && { merged }),
    ...spell({ input, output, metadata, scores, passed, alsoScored }),
    spans: withCopies(spans.map(spellSpan)),
    // Apart from the spans, so that recording again changes a few lines and not a few per span.
    timeline: {
      started: spans.map((span, i) => span.timing?.started ?? 2 * i),
      finished: spans.map((span, i) => span.timing?.finished ?? 2 * i + 1),
      durationMs: spans.map((span) => span.timing?.durationMs ?? null),
      ...(spans.some((span) => span.timing?.headMs) && {
        headMs: spans.map((span) => span.timing?.headMs ?? null),
      }),
      // Not last, so that the file is still JSON once this line is deleted.
      ...(version !== 1 && { seal: spans.map((span) => sealOf(span, digests)) }),
      recordedAt: spans.map((span) => span.timing?.recordedAt ?? null),
    },
  }
  const text = `${printForReview(file)}\n`
  if (Buffer.byteLength(text) > limits.cassetteBytes)
    throw tooLarge('The cassette', limits.cassetteBytes)
  return { text, media }
}

function ordered(span: StoredSpan): object {
  const { kind, parent, timing: _, ...rest } = span
  return { kind, name: undefined, api: undefined, parent, ...rest, brokenSeal: undefined }
}

/** Drops the fields that are `undefined`, which only our own structures have. */
function defined(value: unknown): Json {
  if (Array.isArray(value)) return value.map(defined)
  if (typeof value !== 'object' || value === null) return value as Json
  const entries = Object.entries(value).filter(([, child]) => child !== undefined)
  const ours = (key: string): boolean => !['json', 'data', 'args', 'result', 'yields'].includes(key)
  return Object.fromEntries(
    entries.map(([key, child]) => [key, ours(key) ? defined(child) : child]),
  )
}
