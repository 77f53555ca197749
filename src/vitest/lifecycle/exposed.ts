import type { VitestUtils } from 'vitest'
import { variablesIn } from '../../cassette/secrets/finder.js'
import { piecesIn } from '../../cassette/secrets/pieces.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { lateSecrets } from '../../replay/save/late-secrets.js'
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
  const note = (variables: Settings): void => {
    seen = joined(seen, variables)
  }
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
    note(secretSettings())
    return result
  })
  const sent = (find: typeof piecesIn, add: AddTexts): PropertyDescriptor => ({
    enumerable: true,
    configurable: true,
    get: () => find(textsOf(file, add, [...unhandled]), joined(seen, secretSettings())),
  })
  Object.defineProperties(fileRecord(file), {
    exposed: sent((texts, settings) => variablesIn(texts.join('\n'), settings), addTitle),
    pieces: sent(piecesIn, addReasons),
    late: { enumerable: true, configurable: true, get: () => lateSecretsIn(file) },
  })
  return note
}

/** Only those that its records hold already, since a blob report stores all that is sent. */
function lateSecretsIn(file: Suite): string[] {
  if (lateSecrets().length === 0) return []
  const addRuns: AddTexts = ({ meta }, texts) =>
    void texts.push(JSON.stringify((meta as { frozenEval?: TestRecord }).frozenEval?.runs ?? []))
  const texts = textsOf(file, addRuns, [JSON.stringify(fileRecord(file).warnings ?? [])])
  return lateSecrets().filter((secret) => texts.some((text) => text.includes(secret)))
}

type AddTexts = (task: Suite | Test, texts: string[]) => void

/** The errors of a task and those inside it, and what `add` finds in each. */
function textsOf(task: Suite | Test, add: AddTexts, texts: string[]): string[] {
  add(task, texts)
  if (task.result?.errors) texts.push(...task.result.errors.map(messageIn))
  if (task.type === 'suite') for (const inner of task.tasks) textsOf(inner, add, texts)
  return texts
}

/** Not `messageOf`, which throws for an object with no message and no prototype. */
function messageIn(error?: { message?: unknown }): string {
  return typeof error?.message === 'string' ? error.message : ''
}

const addTitle: AddTexts = ({ name }, texts) => void texts.push(name)

const addReasons: AddTexts = ({ meta }, texts) => {
  const record = (meta as { frozenEval?: TestRecord }).frozenEval
  if (!record) return
  for (const { metrics, spans } of record.runs) {
    for (const { reason } of metrics) texts.push(reason)
    for (const { kind, detail } of spans) if (kind === 'judge' && detail) texts.push(detail)
  }
  if (record.tolerated) texts.push(record.tolerated)
  for (const { error } of record.faults?.cases ?? []) if (error) texts.push(error)
}
