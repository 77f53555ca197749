import nock from 'nock'
import { afterEach, describe, expect, test } from 'vitest'
import { base, clients, word } from './clients.mjs'

afterEach(() => nock.cleanAll())

describe.for(Object.entries(clients))('%s', ([, get]) => {
  test('each mock answers once, in order', async () => {
    const scope = nock(base).get('/word').reply(200, word).get('/word').reply(200, 'second')
    expect([await get('/word'), await get('/word')]).toEqual([word, 'second'])
    expect(scope.isDone()).toBe(true)
  })
  test('a call that no mock matches is refused by nock', async () => {
    nock(base).get('/word').reply(200, word)
    expect(await get('/other')).toContain('No match for request')
  })
  test('what is passed on is recorded', async () => expect(await get('/real')).toContain('real'))
})
