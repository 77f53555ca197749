import type { VitestUtils } from 'vitest'
import { variablesIn } from '../../cassette/secrets/finder.js'
import { piecesIn } from '../../cassette/secrets/pieces.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { patch } from '../../replay/transports/patch.js'
import type { TestRecord } from '../../report/results/results.js'
import { fileRecord } from './records.js'
import type { Suite, Test } from './task.js'

/**
 * Vitest sends titles and errors as they are, and the reporter cannot know a key that a setup file
 * or a hook loaded. So the file's record names the variables' values that those texts hold, and
 * the pieces of them in its errors and reasons.
 * Gives a function to be told of the variables that each test saw.
 */
export function nameExposedSecrets(file: Suite, vi: VitestUtils): (variables: Settings) => void {
  let seen: Settings = []
  const unhandled: string[] = []
  // Not a listener, since Vitest leaves such errors to any that it finds.
  patch<unknown, [string, Error?]>(process, 'emit', (_, args, original) => {
    const [event, error] = args
    if (event === 'unhandledRejection' || event === 'uncaughtException')
      unhandled.push(typeof error === 'string' ? error : messageIn(error))
    return original(...args)
  })
  // A test with no cassette tells of no variables.
  patch(vi, 'stubEnv', (_, args, original) => {
    const result = original(...args)
    seen = joined(seen, secretSettings())
    return result
  })
  const sent = (find: (tasks: Task[], settings: Settings) => string[]): PropertyDescriptor => ({
    enumerable: true,
    configurable: true,
    get: () => find(tasksOf(file, []), joined(seen, secretSettings())),
  })
  Object.defineProperties(fileRecord(file), {
    exposed: sent((tasks, settings) => {
      const texts = tasks.flatMap((task) => [task.name, ...errorsOf(task)])
      return variablesIn([...unhandled, ...texts].join('\n'), settings)
    }),
    pieces: sent((tasks, settings) => {
      const messages = [...unhandled, ...tasks.flatMap(errorsOf), ...tasks.flatMap(reasonsOf)]
      // The results keep less of each.
      return piecesIn(
        messages.map((message) => message.slice(0, 20_000)),
        settings,
      )
    }),
  })
  return (variables) => {
    seen = joined(seen, variables)
  }
}

type Task = Suite | Test

function tasksOf(task: Task, tasks: Task[]): Task[] {
  tasks.push(task)
  if (task.type === 'suite') for (const inner of task.tasks) tasksOf(inner, tasks)
  return tasks
}

function messageIn(error?: { message?: unknown }): string {
  return typeof error?.message === 'string' ? error.message : ''
}

function errorsOf({ result }: Task): string[] {
  return result?.errors?.map(messageIn) ?? []
}

function reasonsOf({ meta }: Task): string[] {
  const { runs = [], tolerated, faults } = (meta as { frozenEval?: TestRecord }).frozenEval ?? {}
  const reasons = runs.flatMap(({ metrics }) => metrics.map(({ reason }) => reason))
  return [...reasons, tolerated ?? '', ...(faults?.cases.map(({ error = '' }) => error) ?? [])]
}
