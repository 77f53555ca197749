import { existsSync, writeFileSync } from 'node:fs'
import type { Command } from '../command.js'
import { installed, pluginAdvice, vitestConfig } from '../installed.js'

const config = `import { frozenEval } from 'frozen-eval/plugin'
import { defineConfig } from 'vitest/config'

export default defineConfig({ plugins: [frozenEval()] })
`

const test = `import { contains, fe, mockLLM, withMetrics } from 'frozen-eval'
import { test } from 'vitest'

// Put your own agent here. Any SDK works.
async function agent(question: string): Promise<string> {
  const response = await fetch('https://api.openai.com/v1/chat/completions', {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: \`Bearer \${process.env.OPENAI_API_KEY}\` },
    body: JSON.stringify({ model: 'gpt-4o-mini', messages: [{ role: 'user', content: question }] }),
  })
  const { choices } = (await response.json()) as { choices: [{ message: { content: string } }] }
  return choices[0].message.content
}

test('knows the capital of France', withMetrics(contains('Paris'))(async () => {
  // Delete this line and set OPENAI_API_KEY: the next run records the real model, and later runs replay it.
  mockLLM().on('capital', 'The capital of France is Paris.')

  const input = 'What is the capital of France?'
  await fe.score(await agent(input), { input })
}))
`

export const init: Command = {
  usage: 'init',
  summary: 'Add a Vitest config and a first test that passes offline. No file is overwritten.',
  async run() {
    const own = vitestConfig()
    for (const [file, text] of [
      [own?.file ?? 'vitest.config.mts', config],
      ['first-eval.test.ts', test],
    ] as const) {
      const present = existsSync(file)
      if (!present) writeFileSync(file, text, { flag: 'wx' })
      console.log(`${present ? 'Kept' : 'Wrote'} ${file}.`)
    }
    if (own && !own.hasPlugin) console.log(`In ${own.file}, ${pluginAdvice}.`)
    console.log(`Next: ${installed('vitest') ? '' : 'npm install -D vitest, then '}npx vitest run`)
    return 0
  },
}
