import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { loadDataset } from '../../src/dataset/index.js'
import { evaluate } from '../../src/metrics/evaluate.js'
import { critic, toolCallAccuracy } from '../../src/metrics/tools/index.js'
import { corpus } from './corpus.js'

const folder = ['reference', 'datasets', 'bfcl', 'possible_answer']
const tasks = readdirSync(corpus(...folder)).flatMap((name) => loadDataset(corpus(...folder, name)))

// BFCL lists the accepted values of each field, at any depth; "" means that it may be left out.
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value)

function expectation(value) {
  if (Array.isArray(value)) return value.map(expectation)
  if (!isObject(value)) return value
  const fields = Object.entries(value).map(([key, listed]) => {
    const accepted = [listed].flat()
    const choice = critic.oneOf(accepted.map(expectation))
    return [key, accepted.includes('') ? critic.optional(choice) : choice]
  })
  return Object.fromEntries(fields)
}

const product = (lists) =>
  lists.reduce((all, list) => all.flatMap((start) => list.map((item) => [...start, item])), [[]])

function answers(value) {
  if (Array.isArray(value)) return product(value.map(answers))
  if (!isObject(value)) return [value]
  const fields = Object.entries(value).map(([key, listed]) =>
    [listed].flat().flatMap((one) => (one === '' ? [[]] : answers(one).map((v) => [[key, v]]))),
  )
  return product(fields).map((entries) => Object.fromEntries(entries.flat()))
}

test.for(tasks)('$id', async ({ ground_truth }) => {
  const truth = ground_truth.flatMap(Object.entries)
  const expectedTools = truth.map(([name, args]) => ({ name, args: expectation(args) }))
  const score = async (toolCalls) =>
    (await evaluate(toolCallAccuracy(), '', { expectedTools, toolCalls })).score
  const accepted = truth.map(([name, args]) => answers(args).map((one) => ({ name, args: one })))
  const first = accepted.map(([call]) => call)

  for (const [i, calls] of accepted.entries()) {
    for (const call of calls) {
      expect(await score(first.with(i, call))).toBe(1)
      expect(await score(first.with(i, call).toReversed())).toBe(1)
    }
    expect(await score(first.toSpliced(i, 1))).toBeLessThan(1)
    for (const key of [...Object.keys(truth[i][1]), 'invented']) {
      const wrong = { ...first[i], args: { ...first[i].args, [key]: 'not an accepted value' } }
      expect(await score(first.with(i, wrong))).toBeLessThan(1)
    }
  }
})
