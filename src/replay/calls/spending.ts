import { appendFileSync, readFileSync } from 'node:fs'
import type { StoredSpan } from '../../cassette/format/cassette.js'
import { spanOf } from '../../cassette/to-run.js'
import { isRoute, toLeaveOut } from '../../providers/unread.js'
import { FrozenEvalError } from '../../run/error.js'
import { spends } from '../../run/run.js'
import { singleton } from '../../run/scope.js'
import { ledgerVariable } from '../options/ledger.js'
import type { Policy } from '../options/policy.js'
import { priceOf } from './http/price.js'

/** A price in US dollars, or the name of what had none. */
type Payment = number | string

const ownPayments = singleton('payments', (): Payment[] => [])

export function spendingLimit({ options }: Pick<Policy, 'options'>): number | undefined {
  const given = process.env.FE_MAX_SPEND?.trim()
  if (!given) return options.maxSpend
  if (/^\$?(?:\d+\.?\d*|\.\d+)$/.test(given)) return Number(given.replace('$', ''))
  throw new FrozenEvalError(
    'usage',
    `FE_MAX_SPEND is "${given}". It takes US dollars, such as 0.50.`,
  )
}

function payments(): Payment[] {
  const ledger = process.env[ledgerVariable]
  if (!ledger) return ownPayments
  const lines = readFileSync(ledger, 'utf8').split('\n')
  return lines.slice(0, -1).map((line) => JSON.parse(line))
}

const dollars = (amount: number): string =>
  `$${amount >= 0.1 ? amount.toFixed(2) : Number(amount.toPrecision(2))}`

/** Throws if the run may pay for no more calls. The message is the same for all, so that it is shown once. */
export function checkSpending(policy: Policy): void {
  const limit = spendingLimit(policy)
  if (limit === undefined) return
  const name = process.env.FE_MAX_SPEND ? 'FE_MAX_SPEND' : 'maxSpend'
  const stop = (why: string): never => {
    throw new FrozenEvalError('usage', `A paid call was not sent: ${why}`)
  }
  const all = payments()
  const unpriced = all.find((payment) => typeof payment === 'string')
  if (unpriced !== undefined) {
    const fix = isRoute(unpriced)
      ? `What was paid for is kept. ${toLeaveOut(unpriced)}`
      : 'Give the model a price with the prices option, and have streams report their usage. What was paid for is kept.'
    stop(`a call to ${unpriced} had no known cost, so ${name} cannot be kept. ${fix}`)
  }
  if ((all as number[]).reduce((sum, paid) => sum + paid, 0) + 1e-12 >= limit) {
    const next = policy.replays
      ? 'What was paid for is kept: run the same command again to pay for the rest, or raise the limit.'
      : `The mode ${policy.mode} pays for every call on each run, so raise the limit, or run fewer tests at a time.`
    stop(`this run has reached its ${name} of ${dollars(limit)}. ${next}`)
  }
}

/** Counts a call that was really made toward the run's limit. */
export function notePayment(policy: Policy, stored: StoredSpan): void {
  if (stored.kind !== 'llm' && stored.kind !== 'judge') return
  if (spendingLimit(policy) === undefined) return
  const span = spanOf(stored)
  // A judge that failed, or a function that names no model, has nothing to put a price on.
  const paid = span.kind === 'judge' ? span.model !== undefined : spends(span) && !span.aborted
  if (!paid || (span.kind !== 'llm' && span.kind !== 'judge')) return
  if ('request' in stored) span.costUsd ??= priceOf(stored, policy.options.prices)
  const payment = span.costUsd ?? span.model ?? span.name
  const ledger = process.env[ledgerVariable]
  if (ledger) appendFileSync(ledger, `${JSON.stringify(payment)}\n`)
  else ownPayments.push(payment)
}
