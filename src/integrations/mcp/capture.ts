import { scrub } from '../../cassette/secrets/finder.js'
import { textOf } from '../../metrics/text-of.js'
import { markdownText } from '../../run/markdown-text.js'
import type { Asked } from './ask.js'

/** The calls that a model made, as cases to paste into a test or a dataset, and as a table to review. */
export function captureExpectations(asked: Asked | readonly Asked[]): {
  json: string
  markdown: string
} {
  const cases = [asked].flat().map(({ input, toolCalls }) => ({ input, expectedTools: toolCalls }))
  const cell = (text: string): string => markdownText(scrub(text))
  const rows = cases.map(({ input, expectedTools }) => {
    const calls = expectedTools.map(({ name, args }) => cell(`${name}(${textOf(args)})`))
    return `| ${cell(input)} | ${calls.join('<br>') || 'none'} |`
  })
  return {
    json: `${scrub(JSON.stringify(cases, null, 2))}\n`,
    markdown: `| Input | Calls |\n| --- | --- |\n${rows.join('\n')}\n`,
  }
}
