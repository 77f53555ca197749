// Plays the two models and the judge for scripted-server.mjs. It knows each ticket's intent, and
// errs at set rates. The same request gets the same answer, and any edit to the prompt a new draw.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'

const lines = readFileSync(new URL('./tickets.csv', import.meta.url), 'utf8').split('\n')

const models = {
  'gpt-5.4-mini': { wrong: 0.14, skipsTool: 0.12, curt: 0.2, ms: 150 },
  'gpt-5.4': { wrong: 0.05, skipsTool: 0.03, curt: 0.08, ms: 400 },
}

const intents = {
  track_order: { like: 'change_shipping_address', next: 'I will email you the tracking link' },
  cancel_order: { like: 'get_refund', next: 'I will cancel it and confirm by email' },
  get_refund: { like: 'cancel_order', next: 'I will send the refund to your card' },
  change_shipping_address: { like: 'track_order', next: 'I will update the address' },
  contact_human_agent: { like: 'track_order', next: 'I will ask a colleague to write to you' },
}

/** A number from 0 to 1 that depends on nothing but its arguments. */
const draw = (...seed) =>
  createHash('sha256').update(JSON.stringify(seed)).digest().readUInt32BE() / 2 ** 32

export function answer({ model, messages, response_format }) {
  if (response_format) return verdict(JSON.stringify(messages))
  const [{ content: prompt }, { content: ticket }] = messages
  const chance = (what) => draw(what, model, prompt, ticket)
  const rates = models[model]
  const id = /\d{4}/.exec(ticket)?.[0]
  if (id && messages.length === 2 && chance('tool') >= rates.skipsTool) {
    const call = { name: 'lookup_order', arguments: JSON.stringify({ id }) }
    return { content: null, tool_calls: [{ id: 'call_1', type: 'function', function: call }] }
  }
  const right = lines.find((line) => line.includes(ticket)).match(/,[A-Z]+,(\w+),/)[1]
  let label = chance('label') < rates.wrong ? intents[right].like : right
  // A prompt that says so sends most tickets about money to a person.
  if (/money.*human/.test(prompt) && right === 'get_refund' && chance('handover') < 0.9)
    label = 'contact_human_agent'
  const thanks = chance('length') < 0.5 ? 'Thank you for writing' : 'Thanks'
  const reply = chance('curt') < rates.curt ? `${thanks}.` : `${thanks}, ${intents[label].next}.`
  return { content: JSON.stringify({ label, reply }) }
}

function verdict(asked) {
  const [reason, choice] = asked.includes('I will')
    ? ['The reply names the next step.', 'met']
    : ['The reply only thanks the customer.', draw(asked) < 0.7 ? 'partly met' : 'not met']
  return { content: JSON.stringify({ reason, choice }) }
}

export function delayMs({ model, messages }) {
  return (models[model]?.ms ?? 0) * (0.5 + draw(messages))
}

export function usage({ messages, tools }, message) {
  const tokens = (value) => Math.ceil(JSON.stringify(value).length / 4)
  return { prompt_tokens: tokens([messages, tools]), completion_tokens: tokens(message) }
}
