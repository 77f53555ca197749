import { test } from 'vitest'

test('a plain test, whose app swallows the error', async () => {
  const body = JSON.stringify({ model: 'm', messages: [{ role: 'user', content: 'a' }] })
  await fetch(process.env.MODEL_URL, { method: 'POST', body }).catch(() => {})
})
