import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { replyOf, storedApi } from '../../../cassette/to-run.js'
import { costOf } from '../../../providers/price.js'
import type { Price, Reply } from '../../../providers/wire.js'

export function priceOf(
  stored: StoredExchange,
  prices: Record<string, Price> | undefined,
  reply: Reply = replyOf(stored),
): number | undefined {
  return costOf({ ...reply, url: stored.request.url, api: storedApi(stored) }, prices)
}
