import { readFileSync, statSync } from 'node:fs'
import type { StoredSpan } from '../../cassette/format/cassette.js'
import { hasRecentMedia } from '../../cassette/format/recent-media.js'
import { filePath } from '../../cassette/store/store.js'
import type { Sample } from '../../metrics/sample.js'
import type { RunInfo } from '../../run/run.js'
import { type Clean, readableText, shortened } from '../results/digest.js'
import { asMedia, findMedia, type Media, wholeMedia } from './find-media.js'
import { largestMedia, mediaId, storeMedia } from './media-store.js'
import type { Attachment, Shown } from './record.js'

export interface Scored {
  output: unknown
  sample?: Sample
}

export const mediaKept = 12
const passagesKept = 10
const passageText = 1000

interface Source {
  info: RunInfo
  scored?: Scored
  spans: StoredSpan[]
}

const isFixed = (value: unknown): boolean =>
  typeof value !== 'object' && typeof value !== 'function'

/** Puts `shownOf` off where all that it reads is text. An object, a file or a sent image may not last. */
export function shownLater(source: Source, root: string, clean: Clean): () => Shown | undefined {
  const { info, scored, spans } = source
  const { input, expected, context, images, audio, documents } = scored?.sample ?? {}
  const lasts = [info.input, info.output, scored?.output, input, expected, context].every(isFixed)
  if (lasts && !images && !audio && !documents && !hasRecentMedia()) {
    const sample = { input, expected, context }
    const copy = { info: { ...info }, scored: { output: scored?.output, sample }, spans }
    return () => shownOf(copy, root, clean)
  }
  const shown = shownOf(source, root, clean)
  return () => shown
}

export function shownOf(
  { info, scored, spans }: Source,
  root: string,
  clean: Clean,
): Shown | undefined {
  const sample = scored?.sample ?? {}
  const { input, expected, context } = sample
  const text = (value: unknown): string | undefined =>
    value === undefined || value instanceof Promise
      ? undefined
      : shortened(value, readableText, clean)
  try {
    const values = { input: info.input ?? input, expected, output: info.output ?? scored?.output }
    const media = attachments(values, sample as object, spans, root, clean)
    const passages = context == null ? [] : [context].flat().slice(0, passagesKept)
    const shown: Shown = {
      input: info.input === undefined ? text(input) : undefined,
      output: info.output === undefined ? text(scored?.output) : undefined,
      expected: text(expected),
      context:
        passages.length > 0 ? passages.map((one) => shortened(one, passageText, clean)) : undefined,
      media: media.length > 0 ? media : undefined,
    }
    return Object.values(shown).some((part) => part !== undefined) ? shown : undefined
  } catch {
    // A sample that has no text, such as a circular one, is no reason to fail its test.
    return undefined
  }
}

function attachments(
  values: Record<Attachment['of'], unknown>,
  files: Partial<Record<'images' | 'audio' | 'documents', unknown>>,
  spans: StoredSpan[],
  root: string,
  clean: Clean,
): Attachment[] {
  const found = new Map<string, Attachment>()
  const add = (of: Attachment['of'], media: Media, rest?: Partial<Attachment>): void => {
    if (found.size >= mediaKept) return
    const id = mediaId(media)
    storeMedia(root, id, media)
    if (!found.has(of + id)) found.set(of + id, { of, id, ...rest })
  }
  for (const of of ['output', 'input', 'expected'] as const) {
    const whole = wholeMedia(values[of])
    if (whole) add(of, whole, { whole: true })
    else if (typeof values[of] === 'object')
      for (const media of findMedia(values[of])) add(of, media)
  }
  const { images, audio, documents } = files
  const sources = images || audio || documents ? [images, audio, documents].flat() : []
  for (const source of sources.slice(0, mediaKept)) {
    const place = typeof source === 'string' || source instanceof URL ? String(source) : undefined
    const name = place && !place.startsWith('data:') ? shortened(place, 200, clean) : undefined
    const media = wholeMedia(place ?? source) ?? (name && place ? mediaAt(place) : undefined)
    if (media) add('input', media, { name })
    else if (name) found.set(name, { of: 'input', name })
  }
  for (const span of spans) {
    if (span.kind !== 'llm' || !('request' in span)) continue
    for (const media of findMedia(span.request, Object.values)) add('input', media)
    for (const media of mediaAnswered(span)) add('output', media)
  }
  return [...found.values()]
}

export function mediaAnswered(span: StoredSpan): Media[] {
  const response = span.kind === 'llm' && 'request' in span ? span.response : undefined
  return findMedia([response?.json, response?.base64], Object.values)
}

/** Only for a path that the test gave as an image or a sound, and never for one that a model wrote. */
function mediaAt(place: string): Media | undefined {
  try {
    const file = filePath(place)
    const stats = statSync(file)
    return stats.isFile() && stats.size <= largestMedia ? asMedia(readFileSync(file)) : undefined
  } catch {
    return undefined
  }
}
