import { completion, serve } from '../support/server.js'

/**
 * A model that never answers the same twice. Told `use NAME {json}`, it calls that tool, and then
 * repeats what the tool said. It speaks OpenAI's chat format and that of Vercel's gateway.
 */
export async function toolModel(finished) {
  let count = 0
  const server = await serve(({ url, json }) => {
    if (!/chat\/completions|language-model/.test(url)) return { at: url, count: ++count }
    const { role, content } = (json.messages ?? json.prompt).at(-1)
    const text =
      typeof content === 'string' ? content : (content[0].text ?? JSON.stringify(content))
    const [, name, input] = (role === 'user' && /^use (\S+) (.*)/.exec(text)) || []
    const said = `${role === 'tool' ? 'done' : 'echo'} ${++count}: ${text}`
    if (json.messages) {
      const reply = completion(name ? { toolCalls: [{ name, args: JSON.parse(input) }] } : said)
      for (const call of reply.choices[0].message.tool_calls ?? []) call.id = `call_${count}`
      return { ...reply, id: `chatcmpl-${count}` }
    }
    const call = { type: 'tool-call', toolCallId: `call_${count}`, toolName: name, input }
    return {
      content: [name ? call : { type: 'text', text: said }],
      finishReason: { unified: name ? 'tool-calls' : 'stop' },
      usage: { inputTokens: { total: 100 }, outputTokens: { total: 20 } },
      warnings: [],
    }
  }, finished)
  return server
}
