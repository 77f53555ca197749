import { secretFinder } from '../../cassette/secrets/finder.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { fileRecord } from './records.js'
import type { Suite, Test } from './task.js'

/**
 * Vitest sends titles and errors as they are, and the reporter cannot know a key that a setup file
 * or a hook loaded. So the file's record names the secrets that those texts hold, and no others.
 * Gives a function to be told of the variables that each test saw.
 */
export function nameExposedSecrets(file: Suite): (variables: Settings) => void {
  let seen: Settings = []
  Object.defineProperty(fileRecord(file), 'exposed', {
    enumerable: true,
    configurable: true,
    get(): string[] {
      const text = textsOf(file, []).join('\n')
      const found = secretFinder({}, joined(seen, secretSettings()))(text)
      return [...new Set(found.map(({ start, end }) => text.slice(start, end)))]
    },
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
