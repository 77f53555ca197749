import { afterAll, beforeAll, describe, expect } from 'vitest'
import { ask } from './ask.mjs'
import { greeting, test } from './shared.mjs'

void ask('not awaited').then(() => ask('nor this'))
beforeAll(() => ask('before the file').then(() => {}))
afterAll(() => ask('after the file'))

describe.for(['first', 'second'])('%s', (name) => {
  let seed
  beforeAll(async () => {
    seed = await ask('seed')
  })
  afterAll(() => ask(`after ${name}`))
  test(`${name} builds on them`, async ({ perTest, perFile, perWorker }) => {
    expect([greeting, perWorker].join()).toMatch(/^echo.*module,echo.*per worker$/)
    const all = [seed, perTest, perFile].join()
    expect(await ask(all)).toContain(all)
  })
})
