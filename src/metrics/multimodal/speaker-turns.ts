import * as z from 'zod/mini'
import { bestAssignment } from '../../stats/assignment.js'
import { checkPairs, pairLimits } from '../limits.js'
import type { Measurement, Metric, MetricOptions } from '../metric.js'
import { few, plainMetric } from '../plain.js'
import { alignWords } from './align.js'
import { extracted } from './extracted.js'
import { spokenWords } from './match-accuracy.js'
import { type Turn, turnsIn } from './read-transcript.js'

export interface SpeakerTurnsOptions extends MetricOptions {
  /** Speakers must have their expected names. By default "Speaker 1" may stand for "Agent". */
  matchNames?: boolean
}

/** A word, or a stretch of time, and who speaks in it on each side. */
interface Stretch {
  size: number
  wanted: string[]
  got: string[]
}

/** How much of the speech goes to the right speaker: by words, or by time where there are none. */
export function speakerTurns(options?: SpeakerTurnsOptions): Metric {
  const form =
    'turns: "Name: words" lines, or a list of { speaker, text } or { speaker, start, end }'
  const own = { matchNames: z.optional(z.boolean()) }
  return plainMetric('speakerTurns', own, options, ({ matchNames }) => ({
    threshold: 0.9,
    needs: ['expected'],
    measure: extracted(form, turnsIn, (got, wanted) => compare(got, wanted, matchNames)),
  }))
}

function compare(got: Turn[], wanted: Turn[], matchNames?: boolean): Measurement {
  const all = (field: keyof Turn): boolean =>
    [...got, ...wanted].every((turn) => turn[field] !== undefined)
  const worded = all('text')
  if (!worded && !all('start')) {
    throw new Error(
      'The turns of the output and of "expected" must all have text, or all have times.',
    )
  }
  const stretches = worded ? byWord(got, wanted) : byTime(got, wanted)
  const sum = (count: (one: Stretch) => number): number =>
    stretches.reduce((total, one) => total + one.size * count(one), 0)
  const spoken = sum((one) => one.wanted.length)
  if (spoken === 0) throw new Error('"expected" holds no speech.')
  const names = matchNames ? undefined : bestNames(stretches)
  const isRight = (speaker: string, one: Stretch): boolean =>
    one.wanted.some((name) =>
      names ? names.get(speaker) === name : speaker.toLowerCase() === name.toLowerCase(),
    )
  const errors = sum(
    (one) =>
      Math.max(one.wanted.length, one.got.length) -
      one.got.filter((speaker) => isRight(speaker, one)).length,
  )
  const figure = (amount: number): number => Number(amount.toFixed(2))
  const renamed = [...(names ?? [])]
    .filter(([from, to]) => from !== to)
    .map((pair) => pair.join(' as '))
  return {
    score: Math.max(0, 1 - errors / spoken),
    reason:
      `${worded ? 'Words' : 'Time'} with the wrong speaker, missing or extra: ${figure(errors)}, of ` +
      `${figure(spoken)} expected.${renamed.length > 0 ? ` Taking ${few(renamed)}.` : ''}`,
    details: { errorRate: errors / spoken, speakers: names && Object.fromEntries(names) },
  }
}

/** Each of the output's speakers as the expected one that it shares the most with, one to one. */
function bestNames(stretches: Stretch[]): Map<string, string> {
  const speakers = (side: 'got' | 'wanted'): string[] => [
    ...new Set(stretches.flatMap((one) => one[side])),
  ]
  const [got, wanted] = [speakers('got'), speakers('wanted')]
  checkPairs(got.length, wanted.length, pairLimits.unordered, 'speakers', 'Check the turns.')
  const shared = got.map(() => wanted.map(() => 0))
  for (const one of stretches) {
    for (const row of one.got.map((speaker) => shared[got.indexOf(speaker)] as number[])) {
      for (const column of one.wanted.map((speaker) => wanted.indexOf(speaker))) {
        row[column] = (row[column] as number) + one.size
      }
    }
  }
  return new Map(bestAssignment(shared).map(([i, j]) => [got[i] as string, wanted[j] as string]))
}

/** A misheard word still has a speaker, so it counts like a right one. */
function byWord(got: Turn[], wanted: Turn[]): Stretch[] {
  const wordsOf = (turns: Turn[]) =>
    turns.flatMap(({ speaker, text = '' }) =>
      spokenWords(text, { ignoreCase: true, ignorePunctuation: true }).map((word) => ({
        word,
        speaker,
      })),
    )
  const [said, heard] = [wordsOf(wanted), wordsOf(got)]
  const pairs = new Map(
    alignWords(
      said.map(({ word }) => word),
      heard.map(({ word }) => word),
    ),
  )
  const paired = new Set(pairs.values())
  return [
    ...said.map(({ speaker }, i) => {
      const partner = heard[pairs.get(i) ?? -1]
      return { size: 1, wanted: [speaker], got: partner ? [partner.speaker] : [] }
    }),
    ...heard
      .filter((_, j) => !paired.has(j))
      .map(({ speaker }) => ({ size: 1, wanted: [], got: [speaker] })),
  ]
}

function byTime(got: Turn[], wanted: Turn[]): Stretch[] {
  checkPairs(got.length, wanted.length, pairLimits.lines, 'turns', 'Score the recording in parts.')
  const edges = [...got, ...wanted].flatMap(({ start = 0, end = 0 }) => [start, end])
  const times = [...new Set(edges)].sort((a, b) => a - b)
  return times.slice(1).map((to, i) => {
    const from = times[i] as number
    const speaking = (turns: Turn[]): string[] => [
      ...new Set(
        turns
          .filter(({ start = 0, end = 0 }) => start <= from && to <= end)
          .map(({ speaker }) => speaker),
      ),
    ]
    return { size: to - from, wanted: speaking(wanted), got: speaking(got) }
  })
}
