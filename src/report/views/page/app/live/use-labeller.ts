import { useEffect, useRef, useState } from 'preact/hooks'
import type { Answer, Question, Queue } from '../../live.js'
import type { Place } from '../state.js'
import type { Store } from '../store.js'
import { useLoaded } from '../use-loaded.js'
import { ask } from './ask.js'

export interface Labeller {
  queue?: Queue
  /** The keys to go through: the random sample if there is one, or else all. */
  keys: string[]
  sampled: boolean
  at: number
  question?: Question
  /** The one just answered, now with the judges' verdicts. */
  last?: Question
  problem?: string
  move(by: number): void
  answer(passed: Answer['passed'], note: string): Promise<void>
  draw(): void
}

export function useLabeller(store: Store, { state, go }: Place): Labeller {
  const [queue, setQueue] = useState<Queue>()
  const [last, setLast] = useState<Question>()
  const [problem, setProblem] = useState<string>()
  const saving = useRef(false)
  const fail = (error: Error): undefined => void setProblem(error.message)
  useEffect(() => {
    // Another tab may have labelled some in the meantime.
    const load = (): unknown => ask<Queue>('/queue').then(setQueue, fail)
    load()
    addEventListener('focus', load)
    return () => removeEventListener('focus', load)
  }, [store])

  const sampled = Boolean(queue?.sample.length) && state.pick !== 'all'
  const keys = (sampled ? queue?.sample : queue?.all) ?? []
  const waiting = (from: number, labels = queue?.labels ?? {}): string | undefined =>
    [...keys.slice(from), ...keys.slice(0, from)].find((key) => !(key in labels))
  const key = state.output ?? waiting(0)
  // Pinned in the address, so that a new run or another tab cannot swap it under the person's key.
  useEffect(() => {
    if (key !== undefined && state.output === undefined) go({ output: key }, true)
  }, [key, state.output])
  const label = key === undefined ? undefined : queue?.labels[key]
  const question = useLoaded(
    async () => key && ask<Question>(`/output?key=${encodeURIComponent(key)}`).catch(fail),
    [key, label],
  )
  const at = key === undefined ? keys.length : keys.indexOf(key)

  return {
    ...{ queue, keys, sampled, at, last, problem },
    question: question || undefined,
    move(by) {
      setProblem(undefined)
      go({ output: keys[Math.max(0, at + by)] }, true)
    },
    async answer(passed, note) {
      if (!question || saving.current) return
      saving.current = true
      try {
        const body: Answer = { key: question.key, passed, note, first: !question.answer }
        const saved = await ask<{ question: Question; queue: Queue }>('/label', body)
        setQueue(saved.queue)
        setLast(passed === null ? undefined : saved.question)
        setProblem(undefined)
        if (passed !== null) go({ output: waiting(at + 1, saved.queue.labels) }, true)
      } catch (error) {
        setProblem(`The label was not saved. ${(error as Error).message}`)
        // Shows the label that stood in its way, if one did.
        ask<Queue>('/queue').then(setQueue, () => {})
      } finally {
        saving.current = false
      }
    },
    draw() {
      ask<Queue>('/sample', {}).then((drawn) => {
        setQueue(drawn)
        go({ pick: undefined, output: undefined }, true)
      }, fail)
    },
  }
}
