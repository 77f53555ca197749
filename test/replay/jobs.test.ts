// Batches, and other jobs that an app starts and then polls.
import { randomUUID } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { toFile } from 'openai'
import { expect, onTestFinished, test, vi } from 'vitest'
import { digestOf } from '../../src/cassette/format/media.js'
import { readCassette } from '../../src/cassette/store/store.js'
import { loadRun } from '../../src/index.js'
import { stageEdits } from '../../src/report/compare/stage-edits.js'
import { modelCalls, stagesOf } from '../../src/report/compare/stages.js'
import { cassette, client, params } from '../support/chat.js'
import { serve } from '../support/server.js'

async function batches() {
  let id
  const server = await serve(({ url, text }) => {
    id = /"custom_id": ?"([^"]+)"/.exec(text)?.[1] ?? id
    if (url.endsWith('/content')) return { custom_id: id }
    return { id: url.endsWith('/files') ? 'file-abc123' : 'batch_abc123' }
  })
  const fileOf = (prompt, customId) =>
    `${JSON.stringify({ custom_id: customId, method: 'POST', url: '/v1/chat/completions', body: params(prompt) })}\n`
  const app =
    (prompt, makeId = randomUUID) =>
    async () => {
      const [openai, customId] = [client(server), makeId()]
      const file = await toFile(Buffer.from(fileOf(prompt(), customId)), 'in.jsonl')
      const { id } = await openai.files.create({ file, purpose: 'batch' })
      await openai.batches.create({ input_file_id: id, endpoint: '/v1/chat/completions' })
      return (await (await openai.files.content('file-out')).json()).custom_id === customId
    }
  return { app, fileOf }
}

test("a batch's requests are matched as requests, with their ids and dates, and an edit is shown", async () => {
  const [{ app }, tape, edited] = [await batches(), cassette(), cassette()]
  const prompt = (rule) => () => `Now is ${new Date().toISOString()}.\n${rule}`
  expect(await tape.both(app(prompt('Be exact.')))).toEqual([true, true])
  await expect(tape.replay(app(prompt('Be brief.')))).rejects.toThrow(
    /messages\[0\]\.content, line 2\n +- Be exact\.\n +\+ Be brief\./,
  )
  await edited.use(app(prompt('Be brief.')))
  const [before, after] = [tape, edited].map(
    ({ path }) => stagesOf(modelCalls(readCassette(path)))[0],
  )
  expect(stageEdits(before, after).map(({ hunk }) => hunk.added)).toEqual([['Be brief.']])
  expect(loadRun(tape.path).costUsd).toBeUndefined()
})

test('a batch that format 1 stored as a digest replays', async () => {
  const [{ app, fileOf }, tape] = [await batches(), cassette()]
  const run = (prompt) =>
    app(
      () => prompt,
      () => 'one',
    )
  await tape.use(run('Hi'))
  const file = tape.json()
  const part = file.spans[0].request.parts.find(({ filename }) => filename)
  part.value = `[${digestOf(Buffer.from(fileOf('Hi', 'one')))}]`
  writeFileSync(
    tape.path,
    JSON.stringify({ ...file, version: 1, timeline: { ...file.timeline, seal: undefined } }),
  )
  expect(await tape.replay(run('Hi'))).toBe(true)
  await expect(tape.replay(run('Ho'))).rejects.toThrow('No recording matches')
})

test("what redact names is taken out of a batch's lines, and no more", async () => {
  const [{ app }, tape] = [await batches(), cassette({ redact: [/Address: .*/, /^SSN .*$/m] })]
  const run = (rule) => app(() => `Address: 1 Main St\nSSN 123-45\n${rule}`)
  expect(await tape.both(run('Classify.'))).toEqual([true, true])
  expect(tape.text()).not.toMatch(/Main St|123-45/)
  await expect(tape.replay(run('Summarise.'))).rejects.toThrow('No recording matches')
})

test("OpenAI's polling keeps the server's interval on replay", async () => {
  const server = await serve((_, res) => res.setHeader('openai-poll-after-ms', '20').end())
  const ask = async () => (await fetch(server.url)).headers.get('openai-poll-after-ms')
  expect(await cassette().both(ask)).toEqual(['20', '20'])
})

test('recording warns of a job that failed, and not of data that says so', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const server = await serve(({ url }) => ({
    id: 'job_abc123',
    ...(url === '/jobs' ? { status: 'queued' } : { status: 'failed', error: 'Out of memory' }),
  }))
  const poll = () => fetch(`${server.url}/jobs/job_abc123`).then((reply) => reply.json())
  await cassette().both(poll)
  await cassette().both(() =>
    fetch(`${server.url}/jobs`, { method: 'POST' })
      .then((reply) => reply.json())
      .then(poll),
  )
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/"failed" \(Out of memory\).*FE_MODE=all/)],
  ])
})
