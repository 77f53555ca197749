import { clip } from '../../../../run/printable.js'
import type { Verdict } from '../../../gate/verdict.js'
import { problemsOf } from '../../problems.js'
import { oneLine } from '../../sections.js'
import type { List, Problem } from '../data.js'

const mostLines = 200

/** The gate's findings, those that fail it first, each with the way to its row. */
export function linkedProblems(verdict: Verdict, links: Map<string, Problem['link']>): Problem[] {
  // Those of `coverage` are among the warnings.
  const findings = verdict.findings.filter(({ rule }) => rule !== 'coverage')
  const all = [false, true].flatMap((allowed) =>
    problemsOf(
      findings.filter((one) => Boolean(one.allowed) === allowed),
      verdict,
    ).map((problem) => ({ ...problem, allowed })),
  )
  const rest = all.splice(mostLines).length
  const problems = all.map(({ subject, messages, allowed }): Problem => {
    // A subject is a test's title, and then perhaps what else changed or how many share the cause.
    const test = findings.find(
      ({ test }) =>
        test &&
        (subject === test || subject.startsWith(`${test} (`) || subject.startsWith(`${test} and `)),
    )?.test
    return {
      subject,
      messages: messages.map((one) => clip(one, 1000)),
      allowed,
      link: links.get(test ?? ''),
    }
  })
  return rest > 0 ? [...problems, { messages: [`And ${rest} more.`] }] : problems
}

/** What the table cannot show as a row's change. */
export function listsOf({ added, removed, plain }: Verdict): List[] {
  const lists = {
    'Tests removed or skipped': removed,
    'Tests added': added,
    'Tests that changed': plain.tests.map(({ test, changes }) => `${test}: ${changes.join('; ')}`),
  }
  return Object.entries(lists)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => ({
      title,
      lines: lines.slice(0, mostLines).map((line) => oneLine(line)),
      more: Math.max(0, lines.length - mostLines),
    }))
}
