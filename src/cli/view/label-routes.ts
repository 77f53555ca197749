import { shownPath } from '../../cassette/store/store.js'
import { type Group, groupsOf, lastScores } from '../../report/labels/groups.js'
import { drawSamples, sampledOutputs } from '../../report/labels/sample.js'
import {
  exactKey,
  type Labels,
  labelFinder,
  type Output,
  outputsOf,
  readLabels,
  setLabel,
} from '../../report/results/labels.js'
import { cleaner } from '../../report/views/page/build/clean.js'
import { textsOf } from '../../report/views/page/build/sides.js'
import type { Answer, Question, Queue } from '../../report/views/page/live.js'
import { misuse } from '../flags.js'
import type { Follower } from './follower.js'
import type { Routes } from './server.js'

/** Each label is on disk before its reply is sent, merged under a lock with other writers'. */
export function labelRoutes(follower: Follower, file: string): Routes {
  let known = { version: 0, outputs: new Map<string, Output>(), groups: [] as Group[] }
  const current = (): typeof known => {
    const { version, results } = follower
    if (results && version !== known.version) {
      const outputs = new Map(outputsOf(results).map((output) => [exactKey(output), output]))
      known = { version, outputs, groups: groupsOf(results) }
    }
    return known
  }
  // A new run may replace an output while a person is reading it, and their answer still counts.
  const shown = new Map<string, Output>()
  const outputOf = (key: string): Output => {
    const output = current().outputs.get(key) ?? shown.get(key)
    if (!output) return misuse('The last run does not have this output.')
    shown.set(key, output)
    return output
  }
  const queueOf = (labels: Labels): Queue => ({
    file: shownPath(file),
    all: [...current().outputs.keys()],
    sample: current().groups.flatMap((group) => sampledOutputs(group, labels).map(exactKey)),
    labels: answersTo([...shown.values(), ...current().outputs.values()], labels),
  })
  return {
    'GET /queue': () => queueOf(readLabels(file)),
    'GET /output': ({ query }) => questionOf(outputOf(query.get('key') ?? ''), readLabels(file)),
    'POST /sample': () => queueOf(drawSamples(file, current().groups)),
    'POST /label'({ body }) {
      const { key, passed, note, first } = answerIn(body)
      const output = outputOf(key)
      const other = first ? labelFinder(readLabels(file).labels)(output) : undefined
      if (other && (other.passed !== passed || (note && other.note && note !== other.note))) {
        misuse(
          `This output has just been labelled ${other.passed ? 'good' : 'bad'} elsewhere. Answer again to replace that, or skip it.`,
        )
      }
      const verdict = passed === null ? undefined : { passed, note: note || other?.note }
      const labels = setLabel(file, output, verdict)
      return { question: questionOf(output, labels), queue: queueOf(labels) }
    },
  }
}

function answerIn(body: unknown): Answer {
  const { key, passed, note = '', first } = Object(body)
  const isVerdict = typeof passed === 'boolean' || passed === null
  return typeof key === 'string' && isVerdict && typeof note === 'string'
    ? { key, passed, note: note.trim(), first: first === true }
    : misuse('A label needs a key, and passed as true, false or null.')
}

function answersTo(outputs: Output[], { labels }: Labels): Queue['labels'] {
  const labelOf = labelFinder(labels)
  return Object.fromEntries(
    outputs.flatMap((output) => {
      const label = labelOf(output)
      return label ? [[exactKey(output), label.passed]] : []
    }),
  )
}

function questionOf(output: Output, { labels }: Labels): Question {
  const { test, run } = output
  const label = labelFinder(labels)(output)
  const answer = label && { passed: label.passed, note: label.note, metrics: lastScores(run) }
  return cleaner()({ key: exactKey(output), test, ...textsOf(run), answer })
}
