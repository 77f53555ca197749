import type { VitestUtils } from 'vitest'
import { variablesIn } from '../../cassette/secrets/finder.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { patch } from '../../replay/transports/patch.js'
import { fileRecord } from './records.js'
import type { Suite, Test } from './task.js'

/**
 * Vitest sends titles and errors as they are, and the reporter cannot know a key that a setup file
 * or a hook loaded. So the file's record names the variables' values that those texts hold.
 * Gives a function to be told of the variables that each test saw.
 */
export function nameExposedSecrets(file: Suite, vi: VitestUtils): (variables: Settings) => void {
  let seen: Settings = []
  const unhandled: string[] = []
  // Not a listener, since Vitest leaves such errors to any that it finds.
  patch<unknown, [string, Error?]>(process, 'emit', (_, args, original) => {
    const [event, error] = args
    if (event === 'unhandledRejection' || event === 'uncaughtException')
      unhandled.push(typeof error === 'string' ? error : (error?.message ?? ''))
    return original(...args)
  })
  // A test with no cassette tells of no variables.
  patch(vi, 'unstubAllEnvs', (_, args, original) => {
    seen = joined(seen, secretSettings())
    return original(...args)
  })
  Object.defineProperty(fileRecord(file), 'exposed', {
    enumerable: true,
    configurable: true,
    get: () =>
      variablesIn(textsOf(file, [...unhandled]).join('\n'), joined(seen, secretSettings())),
  })
  return (variables) => {
    seen = joined(seen, variables)
  }
}

function textsOf(task: Suite | Test, texts: string[]): string[] {
  texts.push(task.name)
  for (const { message } of task.result?.errors ?? []) texts.push(message)
  if (task.type === 'suite') for (const inner of task.tasks) textsOf(inner, texts)
  return texts
}
