import { evaluate } from '../../../src/metrics/evaluate.js'
import { runOf } from '../../../src/run/run.js'

export const call = (name, args = {}) => ({ name, args })

export const reply = (toolCalls = [], more = {}) => ({
  kind: 'llm',
  name: 'm',
  model: 'm',
  api: 'openai-chat',
  text: '',
  usage: {},
  toolCalls,
  ...more,
})

export const onCalls = async (metric, toolCalls, sample = {}) =>
  (await evaluate(metric, '', { toolCalls, ...sample })).metrics[0]

export const onSpans = async (metric, spans) =>
  (await evaluate(metric, '', {}, { run: runOf(spans) })).metrics[0]
