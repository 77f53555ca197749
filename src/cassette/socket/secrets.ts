import type { StoredFrame } from '../format/cassette.js'
import { isObject, type Json, mapChildren } from '../format/json.js'
import type { SecretFinder } from '../secrets/finder.js'
import { redacted } from '../secrets/marks.js'
import { isCredentialName } from '../secrets/names.js'
import { withoutSplitSecrets } from '../secrets/split.js'

/** Blanks the credential fields of the client's frames, and removes secrets that span the server's. */
export function withoutFrameSecrets(stored: Json, find: SecretFinder): Json {
  const frames = stored as unknown as StoredFrame[]
  const clean = frames.map((frame) => (frame.from === 'client' ? masked(frame) : frame))
  // Text, transcripts and tool arguments interleave, each as events of its own type.
  const lanes = new Map<Json | undefined, number[]>()
  frames.forEach(({ from, json }, i) => {
    if (from === 'client') return
    const type = isObject(json) ? json.type : undefined
    const lane = lanes.get(type) ?? []
    lanes.set(type, lane)
    lane.push(i)
  })
  for (const lane of lanes.values()) {
    const joined = withoutSplitSecrets(lane.map((i) => frames[i]) as unknown as Json[], find)
    for (const [place, i] of lane.entries()) clean[i] = joined[place] as unknown as StoredFrame
  }
  return clean.every((frame, i) => frame === frames[i]) ? stored : (clean as unknown as Json)
}

function masked(frame: StoredFrame): StoredFrame {
  if (!isObject(frame.json)) return frame
  const json = mapChildren(frame.json, (value, name) =>
    typeof value === 'string' && isCredentialName(String(name)) ? redacted : value,
  )
  return json === frame.json ? frame : { ...frame, json }
}
