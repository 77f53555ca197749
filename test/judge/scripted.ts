import { afterEach, vi } from 'vitest'
import { evaluate } from '../../src/metrics/evaluate.js'
import { completion, serve } from '../support/server.js'

afterEach(() => vi.unstubAllEnvs())

export const sample = { input: 'Capital of France?', expected: 'Paris' }

export const verdict = (choice, reason = 'Because.') => JSON.stringify({ reason, choice })

export const message = (content, stop_reason = 'end_turn') => ({
  id: 'msg_1',
  type: 'message',
  role: 'assistant',
  model: 'claude-haiku-4-5',
  content: typeof content === 'string' ? [{ type: 'text', text: content }] : content,
  stop_reason,
  usage: { input_tokens: 100, output_tokens: 20, cache_read_input_tokens: 50 },
})

export function reject(res, status, body, headers = {}) {
  res.writeHead(status, { 'content-type': 'application/json', ...headers })
  res.end(typeof body === 'string' ? body : JSON.stringify(body))
}

/** A loopback judge. `reply` is the model's text, or a handler that returns it or a whole body. */
export async function judgeServer(reply, provider = 'openai') {
  const wrap = provider === 'anthropic' ? message : completion
  const server = await serve(async (request, res) => {
    const said = typeof reply === 'function' ? await reply(request, res) : reply
    return typeof said === 'string' ? wrap(said) : said
  })
  const base = provider === 'anthropic' ? server.url : `${server.url}/v1`
  return { ...server, base, judge: `${provider}:some-model@${base}` }
}

export const scoreOf = async (metric, output = 'Paris', given = sample, options = {}) =>
  (await evaluate(metric, output, given, options)).metrics[0]

/** The blocks of a prompt that have this tag. */
export const blocks = (prompt, tag) =>
  [...prompt.matchAll(new RegExp(`<(${tag}-\\w{12})[^>]*>\n(.*?)\n</\\1>`, 'gs'))].map((m) => m[2])

/** The first choice of any question, which is the best; one claim when claims are asked for. */
export function agreeable({ properties }) {
  if (properties.claims) return { claims: ['A claim.'] }
  if (properties.choice) return { reason: 'Fine.', choice: properties.choice.enum[0] }
  const { id, choice } = properties.rulings.items.properties
  return { rulings: id.enum.map((one) => ({ id: one, reason: 'Fine.', choice: choice.enum[0] })) }
}

/** `agreeable`, as a handler for `judgeServer`. */
export function agreeing({ json }) {
  const { schema } = json.response_format?.json_schema ?? json.output_config.format
  return JSON.stringify(agreeable(schema))
}

/** A judge function that agrees with everything, and keeps what it was asked. */
export const spyJudge = () => vi.fn(({ schema }) => agreeable(schema))

/** The start of a PNG file, which is all that is read of it here. */
export const png = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')
