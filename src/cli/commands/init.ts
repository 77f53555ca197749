import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { testPath } from '../../vitest/test-path.js'
import { editByHand, pluginCall, withPlugin } from '../add-plugin.js'
import type { Command } from '../command.js'
import { installed, vitestConfig } from '../installed.js'
import { listedProjects } from '../listed-projects.js'
import { unreached } from '../unreached.js'

const config = `import { frozenEval } from 'frozen-eval/plugin'
import { defineConfig } from 'vitest/config'

export default defineConfig({ plugins: [frozenEval({ hermetic: true })] })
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

const untypedTest = test.replace(/: (?:string|Promise<string>)| as \{.*/g, '')

export const init: Command = {
  usage: 'init',
  summary:
    'Add the plugin to the Vitest config, or write one, and a first test that passes offline.',
  async run() {
    const own = vitestConfig()
    const first = installed('vitest') ? [] : ['npm install -D vitest']
    const listed = own ? listedProjects(own) : []
    if (listed.length > 0) {
      const done = listed.flatMap(({ path, hasPlugin }) =>
        hasPlugin ? `${path} has the plugin.` : [],
      )
      console.log([...done, ...unreached(), ...first.map((step) => `Also: ${step}`)].join('\n'))
      return 0
    }
    if (!own) create('vitest.config.mts', config)
    else if (own.pluginIn) console.log(`Kept ${own.file}.`)
    else if (!addPlugin(own.file)) first.push(`make that edit to ${own.file}`)
    // The cassettes are to be committed, and a new folder has nothing to keep the rest out.
    if (!own && !existsSync('.gitignore')) create('.gitignore', 'node_modules\n.env\n')
    const found = own && (await testPath('first-eval'))
    const file = found ?? 'first-eval.test.ts'
    create(file, /tsx?$/.test(file) ? test : untypedTest)
    if (own && !found) console.log(`If ${own.file} looks for tests elsewhere, move ${file} there.`)
    for (const advice of unreached()) console.log(advice)
    console.log(`Next: ${[...first, 'npx vitest run'].join(', then ')}`)
    return 0
  },
}

function create(file: string, text: string): void {
  const present = existsSync(file)
  mkdirSync(dirname(file), { recursive: true })
  if (!present) writeFileSync(file, text, { flag: 'wx' })
  console.log(`${present ? 'Kept' : 'Wrote'} ${file}.`)
}

/** False if the user must make the edit. */
function addPlugin(file: string): boolean {
  const source = readFileSync(file, 'utf8')
  const edited = withPlugin(source)
  if (edited === undefined) {
    console.log(`Kept ${file}, which is not safe to change unseen. ${editByHand(source)}`)
    return false
  }
  writeFileSync(file, edited)
  console.log(
    `Added ${pluginCall} to ${file}. Every test now records its outside calls and its framework's tools, and replays them ` +
      'from then on. For only the tests that you wrap, take hermetic out.',
  )
  return true
}
