import type { Finding, Verdict } from '../gate/verdict.js'
import { groupedBy } from '../results/grouped.js'
import { counted } from './measure-text.js'

/** Findings with each test, suite or cause named once. */
export interface Problem {
  rules: string
  subject: string
  messages: string[]
}

export function problemsOf(findings: Finding[], { plain }: Verdict): Problem[] {
  const changes = new Map(plain.tests.map(({ test, changes: own }) => [test, own]))
  const groups = groupedBy(findings, (finding) => finding.cause ?? finding.test ?? finding)
  return [...groups.values()].map((all) => {
    const [{ test = '', message, cause }] = all as [Finding]
    const rules = [...new Set(all.map(({ rule }) => rule))].join(', ')
    const others = all.filter((one) => one.test !== undefined).length - 1
    if (cause !== undefined && others > 0)
      return { rules, subject: `${test} and ${counted(others, 'more test')}`, messages: [message] }
    // A removed call is in the finding already.
    const told = all.some(({ rule }) => rule === 'removed-tool')
    const also = (changes.get(test) ?? []).filter((one) => !(told && /^tools [^;]*$/.test(one)))
    const subject = also.length > 0 ? `${test} (${also.join('; ')})` : test
    // A suite below its floor goes on to list its rows, of which the worst are shown with their outputs.
    const brief = (one: Finding): string =>
      one.test === one.file && one.file ? (one.message.split('\n\n')[0] as string) : one.message
    return { rules, subject, messages: all.map(brief) }
  })
}
