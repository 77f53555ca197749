// Records an example's cassettes from scripted answers: node examples/scripted-server.mjs NAME
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'

// An example with a script.mjs brings its own answers, token counts and delays.
const own = new URL(`./${process.argv[2]}/script.mjs`, import.meta.url)
const script = existsSync(own) ? await import(own) : { answer }

/** The verdict that takes the first choice, or the fewest items, that a schema allows. */
function agreeable({ type, enum: choices, properties, items, minItems = 1 }, index = 0) {
  if (choices) return type === 'string' ? choices[0] : choices[index]
  if (type === 'array') return Array.from({ length: minItems }, (_, i) => agreeable(items, i))
  if (type !== 'object') return type === 'string' ? 'A scripted verdict.' : index + 1
  return Object.fromEntries(
    Object.entries(properties).map(([name, one]) => [name, agreeable(one, index)]),
  )
}

function review({ model, messages }) {
  const text =
    messages.length === 1
      ? 'The query is built from user input, which allows SQL injection. Request changes.'
      : "Pass the value as a parameter: db.query('SELECT * FROM users WHERE id = $1', [id])."
  const usage = { input_tokens: 80 * messages.length, output_tokens: 1 }
  return [
    {
      type: 'message_start',
      message: { id: 'msg_1', type: 'message', role: 'assistant', model, content: [], usage },
    },
    { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
    ...text.match(/.{1,30}/g).map((piece) => ({
      type: 'content_block_delta',
      index: 0,
      delta: { type: 'text_delta', text: piece },
    })),
    { type: 'content_block_stop', index: 0 },
    { type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: { output_tokens: 25 } },
    { type: 'message_stop' },
  ]
}

function answer({ messages, tools, response_format }) {
  if (response_format)
    return { content: JSON.stringify(agreeable(response_format.json_schema.schema)) }
  if (!tools) return { content: 'Backups are kept for 30 days [backups].' }
  const order = /A-\d+/.exec(messages[1].content)?.[0]
  if (messages.at(-1).role === 'tool') {
    return {
      content: order
        ? `Order ${order} has shipped and arrives on Friday.`
        : 'Yes, you can return it within 30 days, opened or not.',
    }
  }
  const [name, args] = order
    ? ['lookup_order', { id: order }]
    : ['lookup_policy', { topic: 'returns' }]
  const call = {
    id: 'call_1',
    type: 'function',
    function: { name, arguments: JSON.stringify(args) },
  }
  return { content: null, tool_calls: [call] }
}

const server = createServer(async (req, res) => {
  const request = await json(req)
  if (req.url === '/v1/messages') {
    const events = review(request).map(
      (event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`,
    )
    return res.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''))
  }
  const message = { role: 'assistant', ...script.answer(request) }
  const choice = { index: 0, message, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' }
  const usage = script.usage?.(request, message) ?? {
    prompt_tokens: 60 * request.messages.length,
    completion_tokens: 20,
  }
  await setTimeout(script.delayMs?.(request) ?? 0)
  res.setHeader('content-type', 'application/json')
  res.end(
    JSON.stringify({ object: 'chat.completion', model: request.model, choices: [choice], usage }),
  )
})
await once(server.listen(0, '127.0.0.1'), 'listening')

const env = {
  ...process.env,
  SCRIPTED: '1',
  FE_MODE: 'all',
  FE_JUDGE: 'openai:gpt-4o-mini',
  OPENAI_API_KEY: 'scripted',
  ANTHROPIC_API_KEY: 'scripted',
  ANTHROPIC_BASE_URL: `http://127.0.0.1:${server.address().port}`,
  OPENAI_BASE_URL: `http://127.0.0.1:${server.address().port}/v1`,
}
const vitest = spawn('npx', ['vitest', 'run'], {
  cwd: join(import.meta.dirname, process.argv[2]),
  env,
  stdio: 'inherit',
})
process.exitCode = (await once(vitest, 'close'))[0]
server.close()
