import { FrozenEvalError } from '../../run/error.js'
import { quoted } from '../otel/request.js'
import { defined, type Fields, isFields } from '../otel/values.js'
import type { Api } from './api.js'

export interface LangfuseRow {
  id: string
  // biome-ignore lint/suspicious/noExplicitAny: like JSON.parse, a dataset's content has no type
  input?: any
  // biome-ignore lint/suspicious/noExplicitAny: as above
  expected?: any
  metadata?: Record<string, unknown>
}

export async function pullItems(api: Api, datasetName: string): Promise<Fields[]> {
  // Without a name the route lists the items of every dataset.
  if (typeof datasetName !== 'string' || datasetName === '') {
    throw new FrozenEvalError('usage', 'Give the name of a Langfuse dataset.')
  }
  const items = new Map<unknown, Fields>()
  for await (const item of api.list('dataset-items', { datasetName }, [50, 10, 2, 1])) {
    if (item.status !== 'ARCHIVED') items.set(item.id, item)
  }
  if (items.size > 0) return [...items.values()]
  throw new FrozenEvalError(
    'input',
    `The Langfuse dataset "${quoted(datasetName)}" has no active items.`,
  )
}

export function rowOf({ id, input, expectedOutput, metadata }: Fields): LangfuseRow {
  return defined({
    id: String(id),
    input: input ?? undefined,
    expected: expectedOutput ?? undefined,
    metadata: isFields(metadata) ? metadata : undefined,
  })
}
