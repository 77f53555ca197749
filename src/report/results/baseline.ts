import * as z from 'zod/mini'
import { parseVersioned } from '../../cassette/format/versioned.js'
import { type Figures, figuresOf } from './figures.js'
import type { Results } from './results.js'

export const baselineName = 'frozen-eval.baseline.json'
const head = { format: 'frozen-eval/baseline', version: 1 }

export interface BaselineTest extends Figures {
  id: string
  file: string
  titles: string[]
}

/** One test to a line, in a stable order, so that git can merge two branches' changes. */
export function formatBaseline({ tests }: Results): string {
  const lines = tests
    .filter(({ status }) => status !== 'skipped')
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .map(
      (test) =>
        `    ${JSON.stringify({ id: test.id, file: test.file, titles: test.titles, ...figuresOf(test) })}`,
    )
  return `{\n  "format": "${head.format}",\n  "version": ${head.version},\n  "tests": [\n${lines.join(',\n')}\n  ]\n}\n`
}

export function parseBaseline(text: string, file: string): BaselineTest[] {
  const amount = z.optional(z.number().check(z.gte(0)))
  const texts = z.array(z.string())
  const test = z.object({
    id: z.string(),
    file: z.string(),
    titles: texts,
    passed: z.boolean(),
    scores: z.record(z.string(), z.number()),
    tools: z.array(texts),
    models: texts,
    tokens: amount,
    costUsd: amount,
    durationMs: amount,
  })
  const remedy = 'Restore it from git, or run: npx frozen-eval golden save'
  return parseVersioned(text, file, { ...head, schema: z.object({ tests: z.array(test) }), remedy })
    .tests
}
