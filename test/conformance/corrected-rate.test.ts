import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { cellsOf, coverage, seeded } from '../stats/coverage.js'
import { checkout } from '../support/project.js'
import { corpus } from './corpus.js'

const manual = readFileSync(`${checkout}/docs/statistics.md`, 'utf8').replace(/ +/g, ' ')
const read = (name) =>
  readFileSync(corpus('reference', 'labelled', name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
const [llmbar, unieval] = [read('llmbar.jsonl'), read('unieval.jsonl')]

// A pair passes when its first output is the better one. An unreadable reply is no verdict.
const pairs = Object.keys(llmbar[0].verdicts).map((judge) => [
  `LLMBar, ${judge}`,
  llmbar
    .filter(({ verdicts }) => verdicts[judge][0] !== null)
    .map(({ label, verdicts }) => ({ human: label === 1, judge: verdicts[judge][0] === 1 })),
])

// The lowest mean rating that passes: the middle of each scale, and no unsupported sentence in QAGS.
const passing = {
  naturalness: 2,
  coherence: 2,
  engagingness: 2,
  groundedness: 0.5,
  understandability: 0.5,
  overall: 3,
  consistency: 1,
}
const rated = Object.entries(passing).map(([quality, lowest]) => [
  `UniEval, ${quality}`,
  unieval
    .filter(({ human }) => quality in human)
    .map(({ human, judge }) => ({ human: human[quality] >= lowest, judge: judge[quality] >= 0.5 })),
])

const listed =
  /GPT-4\/Vanilla$|ChatGPT\/(?:Vanilla|CoT)$|UniEval, (?:coherence|groundedness|consistency)/

test.for([...pairs, ...rated])("%s: the interval holds the people's rate", ([name, rows]) => {
  const truth = rows.filter(({ human }) => human).length / rows.length
  for (const labels of [20, 50, 100]) {
    const random = seeded(labels)
    const run = (rowsOf) => coverage({ rowsOf, truth, labels, rounds: 1000, random })
    const resampled = run(() => rows.map(() => rows[Math.floor(random() * rows.length)]))
    expect(resampled.held.corrected).toBeGreaterThanOrEqual(0.93)
    expect(run(() => rows).held.corrected).toBeGreaterThanOrEqual(0.93)
    const row = `| ${[name, `${Math.round(100 * truth)}%`, labels, ...cellsOf(resampled)].join(' | ')} |`
    if (labels === 50 && listed.test(name)) expect.soft(manual.includes(row), row).toBe(true)
  }
})
