import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as z from 'zod/mini'
import { array, object, optional, string } from 'zod/mini'
import { parseVersioned } from '../../cassette/format/versioned.js'
import { shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { type Results, resultsFormat, resultsVersion } from './results.js'

const texts = array(string())
const amount = optional(z.number())
const metric = object({
  name: string(),
  status: z.enum(['passed', 'failed', 'errored', 'skipped']),
  score: amount,
  threshold: z.number(),
  reason: string(),
})
const runs = array(
  object({
    cassette: optional(string()),
    calls: object({}),
    metrics: array(metric),
    usage: object({ inputTokens: amount, outputTokens: amount }),
    costUsd: amount,
    durationMs: amount,
    tools: array(texts),
    conversation: array(object({ role: string(), content: string() })),
    spans: array(object({ kind: string(), name: string(), startMs: amount, durationMs: amount })),
  }),
)
const schema = object({
  createdAt: string(),
  commit: optional(string()),
  edits: optional(z.record(string(), string())),
  packages: optional(texts),
  complete: z.boolean(),
  errors: texts,
  files: array(object({ file: string(), errors: texts, runs })),
  tests: array(
    object({
      id: string(),
      file: string(),
      titles: texts,
      status: z.enum(['passed', 'failed', 'skipped']),
      errors: texts,
      runs,
    }),
  ),
})

const remedy =
  'Run the tests first (npx vitest run), with frozenEval() among the plugins in vitest.config.ts, or of each project if it has some.'

export function readResults(file: string): Results {
  if (!existsSync(file))
    throw new FrozenEvalError('input', `There are no results at ${shownPath(file)}. ${remedy}`)
  const kind = { format: resultsFormat, version: resultsVersion, schema, remedy }
  return parseVersioned(readFileSync(file, 'utf8'), shownPath(file), kind) as unknown as Results
}

/** By name, which for the files kept of earlier runs is oldest first. */
export function resultsIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : []
  return names
    .filter((name) => name.endsWith('.json'))
    .sort()
    .map((name) => join(folder, name))
}
