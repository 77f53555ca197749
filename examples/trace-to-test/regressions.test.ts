import { fe, loadDataset, noPii, withMetrics } from 'frozen-eval'
import { test } from 'vitest'
import { agent } from './agent.js'

const rows = loadDataset(new URL('regressions.jsonl', import.meta.url))

test.for(rows)(
  'trace $id',
  withMetrics(noPii())(async ({ input }) => {
    await fe.score(await agent(input), { input })
  }),
)
