import { appendFileSync } from 'node:fs'
import { relative, resolve, sep } from 'node:path'
import { clip, printable } from '../../../run/printable.js'
import { gitHubEvent } from '../../compare/fork-point.js'
import type { Finding } from '../../gate/verdict.js'
import { groupedBy } from '../../results/grouped.js'
import { commentLimit, keepComment } from './comment.js'

const summaryLimit = 1_000_000
// GitHub shows this many of each level for a step.
const annotationLimit = 10

/** Writes annotations and the job summary, and updates the pull request's comment. */
export async function publish(
  root: string,
  findings: Finding[],
  markdown: (maxBytes: number, brief?: boolean) => string,
): Promise<void> {
  const {
    GITHUB_WORKSPACE = root,
    GITHUB_STEP_SUMMARY,
    GITHUB_REPOSITORY,
    GITHUB_TOKEN,
    GITHUB_API_URL,
  } = process.env
  const fromWorkspace = (path: string): string =>
    relative(GITHUB_WORKSPACE, resolve(root, path)).replaceAll(sep, '/')
  const causes = groupedBy(
    findings.filter(({ allowed }) => !allowed),
    (finding) => finding.cause ?? finding,
  )
  for (const [first] of [...causes.values()].slice(0, annotationLimit)) {
    const { rule, message, test, file, line } = first as Finding
    command('error', message, {
      title: test ?? `frozen-eval: ${rule}`,
      file: file && fromWorkspace(file),
      line,
    })
  }
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, markdown(summaryLimit))
  const number = gitHubEvent().pull_request?.number as number
  if (!Number.isInteger(number) || !GITHUB_TOKEN || !GITHUB_REPOSITORY || !GITHUB_API_URL) return
  // One comment for each project of a monorepo.
  const marker = `<!-- frozen-eval:${encodeURIComponent(fromWorkspace('.')).replaceAll('-', '%2D')} -->`
  const pull = { api: GITHUB_API_URL, repository: GITHUB_REPOSITORY, number, token: GITHUB_TOKEN }
  const problem = await keepComment(pull, marker, markdown(commentLimit - marker.length - 1, true))
  if (problem)
    command(
      'warning',
      `The pull request's comment was not written, so see the job summary. ${problem}`,
      {},
    )
}

function command(
  level: string,
  message: string,
  properties: Record<string, string | number | undefined>,
): void {
  const escaped = (text: string, marks: RegExp): string =>
    printable(text).replace(marks, encodeURIComponent)
  const listed = Object.entries(properties).flatMap(([name, value]) =>
    value ? [`${name}=${escaped(String(value), /[%\n:,]/g)}`] : [],
  )
  console.error(`::${level} ${listed.join(',')}::${escaped(clip(message, 2000), /[%\n]/g)}`)
}
