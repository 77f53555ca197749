import { variablesIn } from '../../cassette/secrets/finder.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { patch } from '../../replay/transports/patch.js'
import { messageOf } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import { fileRecord } from './records.js'
import type { Suite, Test } from './task.js'

/** The messages of the errors that nothing has handled since the file began. */
const unhandled = (): string[] =>
  singleton('unhandled', () => {
    const messages: string[] = []
    // Not a listener, since Vitest leaves such errors to any that it finds.
    patch<unknown, [string, unknown]>(process, 'emit', (_, args, original) => {
      if (args[0] === 'unhandledRejection' || args[0] === 'uncaughtException')
        messages.push(messageOf(args[1]))
      return original(...args)
    })
    return messages
  })

/**
 * Vitest sends titles and errors as they are, and the reporter cannot know a key that a setup file
 * or a hook loaded. So the file's record names the variables' values that those texts hold.
 * Gives a function to be told of the variables that each test saw.
 */
export function nameExposedSecrets(file: Suite): (variables: Settings) => void {
  let seen: Settings = []
  unhandled().length = 0
  Object.defineProperty(fileRecord(file), 'exposed', {
    enumerable: true,
    configurable: true,
    get: () =>
      variablesIn(textsOf(file, [...unhandled()]).join('\n'), joined(seen, secretSettings())),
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
