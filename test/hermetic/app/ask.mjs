import { appendFileSync } from 'node:fs'

export const effect = (name) => appendFileSync('effects.txt', `${name}\n`)

/** `CHANGED` names the prompts that have been edited since they were recorded. */
export const prompt = (text) =>
  process.env.CHANGED?.split(',').includes(text) ? `${text}, edited` : text

/** Swallows every failure, as an app with a fallback does. */
export async function ask(text, base = process.env.MODEL_URL) {
  const response = await fetch(`${base}/chat/completions`, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      authorization: `Bearer ${process.env.OPENAI_API_KEY}`,
    },
    body: JSON.stringify({
      model: 'gpt-4o-mini',
      // Nothing sees the ids of a program that is only given a base URL.
      user: `${text === 'other' ? '' : crypto.randomUUID()} at ${new Date().toISOString()}`,
      messages: [{ role: 'user', content: prompt(text) }],
    }),
  })
  return (await response.json()).choices?.[0].message.content ?? 'fallback'
}
