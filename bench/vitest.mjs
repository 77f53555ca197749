// A whole `vitest run`, against the same rows on a fetch stub with no library.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { inTurn, pairedRatio } from './measure.mjs'
import { serve } from './model.mjs'
import { project } from './project.mjs'

const server = await serve()
const env = { OPENAI_BASE_URL: server.baseURL }

for (const rows of process.env.ROWS?.split(',').map(Number) ?? [200, 2000]) {
  const stub = project('stub', rows)
  const contenders = { stub: () => stub(env) }
  for (const kind of ['scenario', 'evalSuite']) {
    const [plain, hermetic] = [project(kind, rows), project(kind, rows, { hermetic: true })]
    await plain({ ...env, FE_MODE: 'all' })
    cpSync(join(plain.dir, '__cassettes__'), join(hermetic.dir, '__cassettes__'), {
      recursive: true,
    })
    contenders[kind] = () => plain({ ...env, FE_MODE: 'none' })
    contenders[`${kind}, hermetic`] = () => hermetic({ ...env, FE_MODE: 'none' })
  }
  const { stub: base, ...ours } = await inTurn(contenders)
  for (const [name, samples] of Object.entries(ours)) {
    const against = (field) =>
      pairedRatio(...[samples, base].map((all) => all.map((one) => one[field])))
    console.log(
      `${rows} rows, ${name}, against the stub: time ${against('ms')}, peak memory ${against('memory')}`,
    )
  }
}
server.close()
