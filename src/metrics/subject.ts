import type { Run } from '../run/run.js'
import { currentScope, type Recorder } from '../run/scope.js'
import { checkAnswer } from './answer.js'
import { withLists } from './list-fields.js'
import type { Subject } from './metric.js'
import type { Sample } from './sample.js'
import { textOf } from './text-of.js'

/** What a subject's getters read. */
interface Source {
  output: unknown
  toolCalls: Sample['toolCalls']
  run?: Run
  signal?: AbortSignal
  recorder?: Recorder
  snapshot?: () => Run
}

const source = Symbol('source')

function runIn(from: Source): Run | undefined {
  if (from.recorder?.reads) from.recorder.reads.count++
  from.run ??= from.snapshot?.()
  return from.run
}

const getter = (read: (from: Source) => unknown): PropertyDescriptor => ({
  enumerable: true,
  configurable: true,
  get(this: { [source]: Source }) {
    return read(this[source])
  },
})

// All subjects share these. A getter of its own would keep each one's run until a full collection.
const getters = {
  signal: getter(({ signal, recorder }) => signal ?? recorder?.signal),
  text: getter(({ output }) => {
    checkAnswer(output, 'The output')
    return textOf(output)
  }),
  run: getter(runIn),
  toolCalls: getter((from) => from.toolCalls ?? runIn(from)?.toolCalls),
}

// Or spreading the subject would throw for a metric that never reads the text.
const hiddenText = { ...getters.text, enumerable: false }

/** What metrics are given. Most never look at the run, and reading it parses every model reply. */
export function subjectOf(
  output: unknown,
  given: Sample,
  run?: Run,
  signal?: AbortSignal,
): Subject {
  const { toolCalls, ...subject } = withLists(given) as Sample & { output?: unknown }
  const recorder = currentScope()?.recorder
  const snapshot = run ? undefined : recorder?.snapshot()
  const from: Source = { output, toolCalls, run, signal, recorder, snapshot }
  subject.output = output
  Object.defineProperty(subject, source, { value: from })
  Object.defineProperty(subject, 'signal', getters.signal)
  Object.defineProperty(subject, 'text', output === undefined ? hiddenText : getters.text)
  Object.defineProperty(subject, 'run', getters.run)
  return Object.defineProperty(subject, 'toolCalls', getters.toolCalls) as Subject
}
