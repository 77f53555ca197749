import { expect, test } from 'vitest'
import { writeCassette } from '../../src/cassette/store/store.js'
import { defaultLimits, judgeRun } from '../../src/report/gate/gate.js'
import { markdownOf } from '../../src/report/views/markdown.js'
import { project } from '../support/project.js'
import { seeded, simulate } from './simulated-suite.mjs'

const call = (system, user, more) => ({
  kind: 'llm',
  api: 'openai-chat',
  response: { status: 200, json: { choices: [{ message: { content: 'Done.' } }] } },
  request: {
    method: 'POST',
    url: 'https://api.openai.com/v1/chat/completions',
    json: {
      model: 'small',
      messages: [
        { role: 'system', content: system },
        { role: 'user', content: user },
      ],
      ...more,
    },
  },
})

/** The verdict on 12 rows, whose calls `before(i)` and `after(i)` give. */
function verdictOn(before, after, calls = {}) {
  const { dir } = project()
  const { results, base } = simulate(seeded(1), { rows: 12, groups: 0, metrics: 1 })
  for (const { runs } of results.tests) Object.assign(runs[0].calls, calls)
  const paths = [...base.cassettes.keys()]
  for (const [i, path] of paths.entries()) writeCassette(`${dir}/${path}`, { spans: after(i) })
  const read = (wanted) => wanted.map((path) => [path, { spans: before(paths.indexOf(path)) }])
  return judgeRun(results, { ...base, edited: new Set(paths), read }, dir, defaultLimits).verdict
}
const brief = ({ edits }) =>
  edits.map(({ where, count, hunks }) => [
    where,
    count,
    hunks.flatMap((one) => [...one.removed, ...one.added]),
  ])

test("a template's edit is one edit, though each row has its own text in that line", () => {
  const asks = (style) => (i) => [
    call('Help.', `Answer ${style}: what is ${i} + ${i}? Use ${style} words.`),
  ]
  expect(brief(verdictOn(asks('briefly'), asks('fully')))).toEqual([
    [
      'Prompt',
      12,
      [
        'Answer briefly: what is 0 + 0? Use briefly words.',
        'Answer fully: what is 0 + 0? Use fully words.',
      ],
    ],
  ])
})

test("the model, a setting and one field of a tool's schema", () => {
  const tool = (type) => ({
    type: 'function',
    function: {
      name: 'find',
      description: 'Finds.',
      parameters: { type: 'object', properties: { id: { type } } },
    },
  })
  const verdict = verdictOn(
    (i) => [call('Help.', `q${i}`, { tools: [tool('string')] })],
    (i) => [call('Help.', `q${i}`, { tools: [tool('number')], model: 'large', temperature: 0 })],
  )
  expect(brief(verdict)).toEqual([
    ['Model', 12, ['small', 'large']],
    ['Tool find', 12, ['properties.id.type: string', 'properties.id.type: number']],
    ['temperature', 12, ['0']],
  ])
})

test("in a chain, a later step's own edit shows, and what the model wrote in between does not", () => {
  const chain = (tone, draft) => (i) => [
    call('Draft a reply.', `q${i}`),
    ...(i < 4 ? [call(`You edit drafts for a shop.\nBe ${tone}.`, `${draft}-${i * 7}`)] : []),
  ]
  const verdict = verdictOn(chain('terse', 'a'), (i) => chain('warm', 'bcde'[i])(i))
  expect(brief(verdict)).toEqual([['System prompt', 4, ['Be terse.', 'Be warm.']]])
})

test("the day's date in a prompt is no edit", () => {
  const on = (day) => () => [{ ...call(`Today is ${day}.`, 'q'), made: { [day]: 'now date' } }]
  expect(verdictOn(on('2026-03-01'), on('2026-03-08')).edits).toEqual([])
})

test('a prompt stays inside its fence, and a rewritten one is cut to fit the comment', () => {
  const nasty = `\`\`\`\n<img src=x> @someone\n${'more\n'.repeat(300)}`
  const comment = markdownOf(
    verdictOn(
      () => [call('Help.', 'q')],
      () => [call(nasty, 'q')],
    ),
    undefined,
    { brief: true },
  )
  expect(comment).toMatch(
    /````diff\n- Help\.\n\+ ```\n\+ <img src=x> @someone\n[^`]*more lines\n````\n/,
  )
  expect(comment.split('\n').length).toBeLessThan(80)
})

test('a cassette that its test missed does not say what the app asks', () => {
  const asks = (system) => (i) => [call(system, `q${i}`)]
  expect(brief(verdictOn(asks('Help.'), asks('Hinder.'), { missed: 1 }))).toEqual([])
})

/** A question, a call to `lookup` for order `i`, and the result that the model is then told. */
function looksUp(i, result, before = []) {
  const asked = { function: { name: 'lookup', arguments: JSON.stringify({ order: i }) } }
  const told = call('Help.', 'Where is it?')
  told.request.json.messages.push(
    { role: 'assistant', tool_calls: [asked] },
    { role: 'tool', content: typeof result === 'string' ? result : JSON.stringify(result) },
  )
  return [call('Help.', 'Where is it?'), ...before, told]
}

test("a tool's changed result is one edit, with one row's fields as its example", () => {
  const verdict = verdictOn(
    (i) => looksUp(i, { status: 'sent', total: i + 1 }),
    (i) =>
      looksUp(
        i,
        i < 9 ? { status: 'sent', cents: 100 * (i + 1) } : { total: i + 1, status: 'sent' },
      ),
  )
  expect(brief(verdict)).toEqual([['Result of lookup', 9, ['cents: 100', 'total: …']]])
  expect(markdownOf(verdict)).toContain('Result of lookup, in 9 tests')
})

test.for([
  [{ customerId: 7 }, { customerId: null }, ['customerId: 7', 'customerId: null']],
  [{ leadTime: '3 days' }, { leadTime: '30 days' }, ['leadTime: … days', 'leadTime: 30 days']],
  [{ ok: 1, name: 'Jane Doe' }, { ok: 1 }, ['name: …']],
  [{ card: '4111 1111 1111 1111' }, { card: '*1111' }, ['card: …', 'card: *1111']],
  ['Sent to jane@example.com by Zx81Kq0aPq77XbnM42.', 'Sent.', ['…', 'Sent.']],
  [
    { pin: 4471, user: 'Jane Doe' },
    { pin: '*', user: '*' },
    ['pin: …', 'pin: *', 'user: …', 'user: *'],
  ],
  [{ ok: 1, 'Home address': '12 Elm St\nLeeds' }, { ok: 1 }, ['…', '…']],
])('a result that was %j shows without the data that is gone', ([before, after, lines]) => {
  const verdict = verdictOn(
    (i) => looksUp(i, before),
    (i) => looksUp(i, after),
  )
  expect(brief(verdict)).toEqual([['Result of lookup', 12, lines]])
})

test.for([
  ['other arguments', (i, n) => looksUp(i + 100 * n, { total: i + n })],
  ['new ids and times', (i, n) => looksUp(i, { id: n, ticketId: n, rows: [{ created_at: n }] })],
  [
    'a new id and time in a text',
    (i, n) => looksUp(i, `Filed as ${crypto.randomUUID()} at 2026-01-0${n}T10:00:0${n}Z.`),
  ],
  [
    "a nested agent's words",
    (i, n) => {
      const inner = call('Research.', `r${i}`)
      inner.response.json.choices[0].message.content = `It left the depot, take ${n}.`
      return looksUp(i, { answer: `It left the depot, take ${n}.` }, [inner])
    },
  ],
])('%s are no change to a result', ([, spans]) => {
  expect(
    brief(
      verdictOn(
        (i) => spans(i, 1),
        (i) => spans(i, 2),
      ),
    ),
  ).toEqual([])
})

test("instructionFollowing's list is its rubric", () => {
  const listing = (one) => (i) => [
    {
      kind: 'judge',
      name: 'follows',
      judge: 'j',
      rubric: 'r',
      verdict: {},
      subject: { output: i, instructions: [one] },
    },
  ]
  expect(brief(verdictOn(listing('Is polite.'), listing('Says anything.')))).toEqual([
    ['Options of follows', 12, [expect.stringMatching('Is polite'), expect.stringMatching('Says')]],
  ])
})
