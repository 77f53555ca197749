// Records this example's cassettes from fixed answers, where no model can be reached.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'

function answer({ messages, response_format }) {
  if (response_format) {
    const [choice] = response_format.json_schema.schema.properties.choice.enum
    return { content: JSON.stringify({ reason: 'A scripted verdict.', choice }) }
  }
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
  const message = { role: 'assistant', ...answer(request) }
  const choice = { index: 0, message, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' }
  const usage = { prompt_tokens: 60 * request.messages.length, completion_tokens: 20 }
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
  OPENAI_BASE_URL: `http://127.0.0.1:${server.address().port}/v1`,
}
const vitest = spawn('npx', ['vitest', 'run'], { cwd: import.meta.dirname, env, stdio: 'inherit' })
process.exitCode = (await once(vitest, 'close'))[0]
server.close()
