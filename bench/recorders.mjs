// Each gives a function that runs `fn` under the cassette of that name.
import { join } from 'node:path'
import { completion, events } from './model.mjs'

export const recorders = {
  async stub(_dir, _recording, stream) {
    const [body, encoder] = [completion(), new TextEncoder()]
    const headers = { 'content-type': stream ? 'text/event-stream' : 'application/json' }
    const streamed = (next = 0) =>
      new ReadableStream({
        pull: (to) =>
          next < events.length ? to.enqueue(encoder.encode(events[next++])) : to.close(),
      })
    globalThis.fetch = async () => new Response(stream ? streamed() : body, { headers })
    return (_name, fn) => fn()
  },

  async 'frozen-eval'(dir, recording) {
    const { useCassette } = await import('frozen-eval')
    return (name, fn) =>
      useCassette({ path: join(dir, `${name}.json`), mode: recording ? 'all' : 'none' }, fn)
  },

  async polly(dir, recording) {
    const { Polly } = (await import('@pollyjs/core')).default
    const adapters = [(await import('@pollyjs/adapter-fetch')).default]
    const persister = (await import('@pollyjs/persister-fs')).default
    return async (name, fn) => {
      const polly = new Polly(name, {
        adapters,
        persister,
        persisterOptions: { fs: { recordingsDir: dir } },
        mode: recording ? 'record' : 'replay',
        recordIfMissing: recording,
        matchRequestsBy: { headers: false },
        logLevel: 'silent',
      })
      await fn()
      await polly.stop()
    }
  },

  async 'nock.back'(dir, recording) {
    const { default: nock } = await import('nock')
    nock.back.fixtures = dir
    nock.back.setMode(recording ? 'record' : 'lockdown')
    return async (name, fn) => {
      const { nockDone } = await nock.back(`${name}.json`)
      await fn()
      nockDone()
    }
  },
}
