import type { GateRule } from '../rule.js'
import { coverage } from './coverage.js'
import { empty } from './empty.js'
import { errored } from './errored.js'
import { failed } from './failed.js'
import { group } from './group.js'
import { increase } from './increase.js'
import { maxCost } from './max-cost.js'
import { noChance } from './no-chance.js'
import { passRate } from './pass-rate.js'
import { removedTool } from './removed-tool.js'
import { score } from './score.js'

/** In the order that their findings are listed. */
export const gateRules: GateRule[] = [
  coverage,
  failed,
  errored,
  empty,
  score,
  passRate,
  noChance,
  group,
  removedTool,
  increase('tokens', 'tokens', 0.5),
  increase('cost', 'costUsd', 0.5),
  increase('latency', 'durationMs'),
  maxCost,
]
