import { noPii } from 'frozen-eval'
import { addToDataset, loadTraces, scoreTraces, toRow } from 'frozen-eval/otel'

const scored = await scoreTraces(await loadTraces('traces.jsonl'), [noPii()])
const failed = scored.filter(({ result }) => !result.passed)
const added = addToDataset('regressions.jsonl', failed.map(toRow))
console.log(`Traces: ${scored.length}. Failed: ${failed.length}. New rows: ${added.length}.`)
