import { expect, test } from 'vitest'
import { foldOutput } from '../../src/vitest/reporter/fold-output.js'

test("a cause is printed once where Vitest reads each attempt's errors, which are then put back", () => {
  const tests = ['a', 'b'].map((message) => {
    const errors = [{ message }]
    return { task: { result: { errors, attempts: [{ errors }] } } }
  })
  const messages = () =>
    tests.flatMap(({ task: { result } }) =>
      (result.attempts ?? [result]).flatMap(({ errors }) => errors.map(({ message }) => message)),
    )
  const reporter = { printTestCase() {}, onTestRunEnd: messages }
  foldOutput([reporter], () => [{ tests, message: 'Both missed.' }])
  expect(reporter.onTestRunEnd([])).toEqual(['Both missed.'])
  expect(messages()).toEqual(['a', 'b'])
})
