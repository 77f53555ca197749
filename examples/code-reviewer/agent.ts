import Anthropic from '@anthropic-ai/sdk'

const client = new Anthropic()

const system = `You review code changes.
Name security problems first.
End a review with "Approve." or "Request changes."`

/** One review thread. Each reply is streamed to `onText` as it is written. */
export function reviewer(onText: (text: string) => void = () => {}) {
  const messages: Anthropic.MessageParam[] = []
  return async (content: string): Promise<string> => {
    messages.push({ role: 'user', content })
    const stream = client.messages.stream({
      model: 'claude-haiku-4-5',
      max_tokens: 500,
      system,
      messages,
    })
    const reply = await stream.on('text', (text) => onText(text)).finalText()
    messages.push({ role: 'assistant', content: reply })
    return reply
  }
}
