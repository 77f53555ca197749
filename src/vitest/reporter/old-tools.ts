import type { TestCase } from 'vitest/node'
import { counted } from '../../report/views/measure-text.js'
import { clip, printable } from '../../run/printable.js'
import { commandFor } from '../wrappers/command.js'
import { recordOf } from './sent.js'

/** Whoever has just recorded takes the cassettes to match the code, a changed tool's included. */
export function oldToolsNote(all: readonly TestCase[]): string | undefined {
  const tests = all.flatMap((test) => {
    const old = recordOf(test).runs.flatMap(({ oldTools }) => oldTools ?? [])
    return old.length > 0 ? { test, old } : []
  })
  if (tests.length === 0) return undefined
  const sentence = (list: 'names' | 'served', what: string): string[] => {
    const each = tests.map(({ old }) => old.flatMap((one) => one[list]))
    const { length } = each.filter((names) => names.length > 0)
    const names = printable(clip([...new Set(each.flat())].sort().join(', '), 200))
    return length > 0 ? [`In ${counted(length, 'test')}, these tools ${what}: ${names}.`] : []
  }
  const lists = [
    ...sentence('served', "ran, but got a service's old answers to their requests"),
    ...sentence('names', 'gave their old results and did not run'),
  ]
  const files = [...new Set(tests.map(({ test }) => test.module.moduleId))].sort()
  const mixed = tests.filter(({ old }) => old.some((one) => one.mixed && one.names.length > 0))
  const shared = mixed[0]
    ? `\n In ${mixed.length} of those tests, such as "${printable(clip(mixed[0].test.fullName, 100))}", another tool did run. If the two ` +
      'share data, its recording is wrong.\n Then, or if'
    : '\n If'
  return (
    `${lists.join('\n ')}${shared} their code or their data has changed, ` +
    `record again:  FE_MODE=all ${commandFor(files.length > 6 ? [] : files)}`
  )
}

/** A unit test of a tool would else pass for ever, whatever becomes of the tool's code. */
export function testedToolsNote(all: readonly TestCase[]): string | undefined {
  const tests = all.flatMap((test) => {
    const tool = recordOf(test).runs.find(({ tested }) => tested)?.tested
    return tool && test.result().state === 'passed' ? { title: test.fullName, tool } : []
  })
  const [first] = tests
  if (!first) return undefined
  const tools = [...new Set(tests.map(({ tool }) => `'${tool}'`))].sort().join(', ')
  return printable(
    `In ${counted(tests.length, 'test')} with no model call, such as "${clip(first.title, 100)}", a tool gave its ` +
      `recorded result and did not run.\n To test its code, set  liveTools: [${clip(tools, 200)}]`,
  )
}
