import { expect, test } from 'vitest'
import { model } from '../support/model.js'
import { project } from '../support/project.js'
import { follow } from './follow.js'

function repository(files) {
  const app = project(files)
  app.git('init', '-q', '-b', 'main')
  return app
}

test('adding it to an existing app, through to a gated pull request', async () => {
  const server = await model((question, { json }) => {
    if (!json.messages[0].content.includes('30 days')) return 'Please write to our support team.'
    return question.includes('opened')
      ? 'Yes, you can return it within 30 days, opened or not.'
      : 'Shipping is free above $40.'
  })
  const app = repository({
    'vitest.config.ts': `import { defineConfig } from 'vitest/config'

export default defineConfig({ test: { restoreMocks: true } })
`,
  })
  const codes = await follow('docs/guides/existing-app.md', app, server.offline)
  expect(codes).toEqual([0, 0, 0, 1, 1, 1])
  expect(app.read('vitest.config.ts')).toContain('frozenEval({ hermetic: true })')
  expect(server.requests).toHaveLength(4)
})

test('reading a miss, with dates and ids', async () => {
  const server = await model((_, { json }) => {
    const id = /Ticket ([\w-]+)/.exec(json.messages[0].content)[1]
    return `We have opened ticket ${id}.`
  })
  const codes = await follow('docs/guides/reading-a-miss.md', project(), server.offline)
  expect(codes).toEqual([0, 0, 1, 0, 1, 0])
  expect(server.requests).toHaveLength(2)
})

test('what to do when a secret was committed', async () => {
  const server = await model(() => 'Your invoices are in the billing portal.')
  const app = repository()
  const codes = await follow('docs/guides/committed-secret.md', app, server.offline)
  expect(codes).toEqual([0, 0, 0])
  expect(app.read(app.cassettes()[0])).toContain('/p/__REDACTED__')
  expect(server.requests).toHaveLength(1)
})
