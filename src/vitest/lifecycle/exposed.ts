import type { VitestUtils } from 'vitest'
import { variablesIn } from '../../cassette/secrets/finder.js'
import { variablePiecesIn } from '../../cassette/secrets/pieces.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { patch } from '../../replay/transports/patch.js'
import { fileRecord } from './records.js'
import type { Suite, Test } from './task.js'

/**
 * Vitest sends titles and errors as they are, and the reporter cannot know a key that a setup file
 * or a hook loaded. So the file's record names the variables' values that those texts hold, and
 * the pieces of them in its errors.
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
  patch(vi, 'stubEnv', (_, args, original) => {
    const result = original(...args)
    seen = joined(seen, secretSettings())
    return result
  })
  Object.defineProperty(fileRecord(file), 'exposed', {
    enumerable: true,
    configurable: true,
    get: () => exposedIn(textsOf(file, { titles: [], errors: [...unhandled] }), seen),
  })
  return (variables) => {
    seen = joined(seen, variables)
  }
}

interface Texts {
  titles: string[]
  errors: string[]
}

function exposedIn({ titles, errors }: Texts, seen: Settings): string[] {
  const settings = joined(seen, secretSettings())
  const whole = variablesIn([...titles, ...errors].join('\n'), settings)
  const named = whole.reduce((text, secret) => text.replaceAll(secret, ''), titles.join('\n'))
  const pieces = variablePiecesIn([...new Set(errors)], settings)
  // One that a title has too would change that test's id.
  return [...new Set([...whole, ...pieces.filter((piece) => !named.includes(piece))])]
}

function textsOf(task: Suite | Test, texts: Texts): Texts {
  texts.titles.push(task.name)
  for (const { message = '' } of task.result?.errors ?? []) texts.errors.push(message)
  if (task.type === 'suite') for (const inner of task.tasks) textsOf(inner, texts)
  return texts
}
