import { writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { expect, test } from 'vitest'
import { inHost, inNewProcess } from './programs.js'
import { tempPath } from './temp.js'

test('a program in a host gives what it gives in a process of its own', async () => {
  const program = tempPath('program.mjs')
  writeFileSync(
    program,
    `const [how] = process.argv.slice(2)
    process.on('exit', () => console.log('bye'))
    setTimeout(() => console.log('never'), 60_000).unref()
    setTimeout(() => console.error(how, process.cwd(), process.env.ONE, process.env.TWO), 5)
    if (how === 'code') process.exitCode = 3
    if (how === 'late') process.on('beforeExit', () => (process.exitCode = 5))
    if (how === 'stuck') await new Promise(() => {})
    if (how === 'exit') process.exit(4)`,
  )
  const runs = { code: { ONE: '1' }, fine: { TWO: '2' }, late: {}, stuck: {}, exit: {}, again: {} }
  for (const [how, env] of Object.entries(runs)) {
    const options = { cwd: dirname(tempPath()), env }
    const { code, stdout, stderr } = await inNewProcess([program, how], options)
    // Newer versions of Node add a warning to it.
    const expected = { code, stdout, ...(how !== 'stuck' && { stderr }) }
    expect(await inHost([program, how], options)).toMatchObject(expected)
  }
})
