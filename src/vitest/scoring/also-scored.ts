import { randomUUID } from 'node:crypto'
import { sha256 } from '../../cassette/format/media.js'
import { scrubber } from '../../cassette/secrets/finder.js'
import { textIfAny, textOf } from '../../metrics/text-of.js'
import type { Session } from '../../replay/session/session.js'
import { readableText } from '../../report/results/digest.js'
import { scorecardOf } from './score.js'

type Part = [field: string, value: unknown]

const ofTheTest = new Set(['expected', 'expectedTools'])

/**
 * A digest of what a row gave its metrics beside its output, such as the sources that the app found.
 * No recorded call need show a change in that, and the gate must not put one down to the metric.
 * That of `metadata` follows a dot.
 */
export function alsoScored(session: Session): string | undefined {
  const parts = partsOf(session)
  if (parts.length === 0) return undefined
  const clean = scrubber(session.secretFinder())
  const digest = (some: Part[]): string => {
    const texts = some.map((part) => session.asRecorded(clean(spelled(part))))
    return sha256(texts.sort().join('\n')).slice(0, 16)
  }
  const metadata = parts.filter(([field]) => field === 'metadata')
  const rest = digest(parts.filter(([field]) => field !== 'metadata'))
  return metadata.length > 0 ? `${rest}.${digest(metadata)}` : rest
}

function partsOf(session: Session): Part[] {
  const { sample: row, history } = scorecardOf(session)
  const { input, output } = session.log.info
  // The results keep only the start of a long output, to which taking out secrets can add.
  const kept = (textIfAny(output)?.length ?? 0) > readableText / 2 ? undefined : output
  // The app may have filled in the last two, even where they come with the row.
  const known = { ...row, input, output: kept, context: undefined, toolCalls: undefined }
  return history.flatMap((scored) =>
    Object.entries({ ...scored.sample, output: scored.output }).filter(
      ([field, value]) =>
        value !== undefined && !ofTheTest.has(field) && value !== Reflect.get(known, field),
    ),
  )
}

/** What has no text, such as a circular value, is the same as nothing else. */
function spelled([field, value]: Part): string {
  try {
    const items = [value].flat().map((one) => (one instanceof Uint8Array ? sha256(one) : one))
    return textOf([field, items])
  } catch {
    return randomUUID()
  }
}
