import type { SerializedError, TestCase, TestModule } from 'vitest/node'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import { scrubber, secretFinder } from '../../cassette/secrets/finder.js'
import type { Clean } from '../../report/results/digest.js'
import type { FileResult, Results, RunRecord, TestResult } from '../../report/results/results.js'
import { numbering } from '../../run/numbering.js'
import { clip } from '../../run/printable.js'
import type { SentRun } from '../lifecycle/records.js'
import { pathFrom } from '../path-from.js'
import { fileRecordOf, recordOf } from './sent.js'

export const noPlugin =
  'Its Vitest project has no frozenEval(), so its scores and cassettes are missing from the ' +
  "results. Add the plugin to that project's config."

/** Makes a title or a message fit to be stored. */
export function cleaner(modules: readonly TestModule[]): Clean {
  const redact = modules
    .map(fileRecordOf)
    .flatMap(({ exposed = [], late = [] }) => [...exposed, ...late])
  const scrub = scrubber(secretFinder({ redact }))
  return (text) => clip(scrub(text), 8000)
}

export function messagesOf(
  errors: readonly Pick<SerializedError, 'message'>[],
  clean: Clean,
): string[] {
  return [...new Set(errors.map(({ message = '' }) => clean(message)))]
}

/** In an order that does not depend on which worker or shard finished first. */
export function collect(
  modules: readonly TestModule[],
  root: string,
  clean: Clean,
): Pick<Results, 'files' | 'tests'> & { ids: Map<TestCase, string> } {
  const ids = new Map<TestCase, string>()
  const files: FileResult[] = []
  const tests: TestResult[] = []
  const placed = modules.map((module) => {
    const place = {
      file: pathFrom(root, module.moduleId),
      project: module.project.name || undefined,
    }
    return { module, place, key: `${place.project ? `[${place.project}] ` : ''}${place.file}` }
  })
  for (const { module, place, key } of placed.sort((a, b) => (a.key < b.key ? -1 : 1))) {
    const { runs, suites, plans, lacksPlugin } = fileRecordOf(module)
    const errors = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors())
    const nameOf = distinctNames(clean)
    files.push({
      ...place,
      errors: [...messagesOf(errors, clean), ...(lacksPlugin ? [noPlugin] : [])],
      runs: stored(runs),
      suites: suites.map((rate) => ({ ...rate, title: nameOf(rate.title) })),
      plans: plans?.map((plan) => ({
        ...plan,
        title: nameOf(plan.title),
        variants: plan.variants?.map(nameOf),
      })),
    })
    const seen = new Map<string, number>()
    for (const test of module.children.allTests()) {
      const result = testResult(test, clean, nameOf)
      const name = [key, ...result.titles].join(' > ') + (result.twin ? ` (${result.twin})` : '')
      const count = (seen.get(name) ?? 0) + 1
      seen.set(name, count)
      const id = count === 1 ? name : `${name} (#${count})`
      ids.set(test, id)
      tests.push({ id, ...place, ...result })
    }
  }
  const late = modules.flatMap((module) => fileRecordOf(module).late ?? [])
  return { ...withoutSecrets({ files, tests }, late), ids }
}

function withoutSecrets<Value>(value: Value, redact: string[]): Value {
  if (redact.length === 0) return value
  return mapStrings(value as Json, scrubber(secretFinder({ redact }))) as Value
}

/** Cleans the names of suites and variants. Two that differ by a secret alone stay apart. */
function distinctNames(clean: Clean): Clean {
  const names = new Map<string, string>()
  const numbered = numbering()
  return (given) => {
    if (!names.has(given)) names.set(given, numbered(clean(given)))
    return names.get(given) as string
  }
}

function stored(runs: readonly SentRun[]): RunRecord[] {
  return runs.map((run) =>
    run.miss || run.oldTools || run.tested
      ? { ...run, miss: undefined, oldTools: undefined, tested: undefined }
      : run,
  )
}

function testResult(test: TestCase, clean: Clean, nameOf: Clean): Omit<TestResult, 'id' | 'file'> {
  const record = recordOf(test)
  const { row } = record
  const { state, errors = [] } = test.result()
  const titles = [test.name]
  for (let suite = test.parent; suite.type === 'suite'; suite = suite.parent)
    titles.unshift(suite.name)
  const frame = errors
    .flatMap(({ stacks = [] }) => stacks)
    .find(({ file }) => file === test.module.moduleId)
  const failed = state === 'failed' || record.tolerated !== undefined
  return {
    titles: titles.map(clean),
    line: failed ? (frame?.line ?? test.location?.line) : test.location?.line,
    status: failed ? 'failed' : state === 'passed' ? 'passed' : 'skipped',
    // A test that passed on a retry keeps the errors of its earlier attempts.
    errors: state === 'failed' ? messagesOf(errors, clean) : [],
    ...record,
    // The first trial may have closed last.
    runs: stored(record.runs).sort((a, b) => (a.trial ?? 1) - (b.trial ?? 1)),
    row: row && {
      ...row,
      suite: nameOf(row.suite),
      id: clean(row.id),
      variant: row.variant && nameOf(row.variant),
    },
    tolerated: state === 'failed' ? undefined : record.tolerated,
  }
}
