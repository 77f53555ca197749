import { isUnmetered, toLeaveOut, whyUnread } from '../../providers/unread.js'
import { printable } from '../../run/printable.js'
import { type Run, runOf, spends } from '../../run/run.js'
import type { Span, Spend } from '../../run/span.js'
import { excerpt } from '../excerpt.js'

export type TokenKind = 'total' | 'input' | 'output'

/** The app's cost in dollars. Throws, with the remedy, where any part of it is unknown. */
export function costOf(run: Run): number {
  if (run.costUsd !== undefined) return run.costUsd
  const span = billed(run, 'cost').find(({ costUsd }) => costUsd === undefined)
  const cause = span && (countOf(runOf([span]), 'total') === undefined ? noUsage : noPrice)(span)
  const wayOut = span && isUnmetered(span) ? toLeaveOut(span.name) : ''
  throw new Error(`The cost is unknown. ${cause ?? ''} ${wayOut}`.trim())
}

/** The app's tokens. Throws, with the remedy, where any call did not report them. */
export function tokensOf(run: Run, kind: TokenKind): number {
  const count = countOf(run, kind)
  if (count !== undefined) return count
  const span = billed(run, 'token count').find((one) => countOf(runOf([one]), kind) === undefined)
  throw new Error(`The token count is unknown. ${span ? noUsage(span) : ''}`.trim())
}

function countOf({ usage: { inputTokens, outputTokens } }: Run, kind: TokenKind) {
  if (kind !== 'total') return kind === 'input' ? inputTokens : outputTokens
  if (inputTokens === undefined || outputTokens === undefined) return undefined
  return inputTokens + outputTokens
}

// No call seen is not proof of no spending: the model may have been reached some other way.
function billed(run: Run, what: string): (Span & Spend)[] {
  const spans = run.spans.filter(spends)
  if (spans.length > 0) return spans
  const failed = run.llmCalls[0]?.error
  throw new Error(
    failed === undefined
      ? `The ${what} is unknown: the run has no model call. Await the call before scoring, ` +
          'or report one that uses no HTTP with recordLlmCall().'
      : `The ${what} is unknown: every model call failed (${printable(excerpt(failed, 200))}).`,
  )
}

function noUsage(span: Span & Spend): string {
  const name = printable(span.model ?? span.name)
  if (span.kind === 'llm' && (span.unread || isUnmetered(span))) {
    return (
      `${whyUnread(span)} Use the provider's OpenAI-compatible route if it has one, ` +
      'or check this budget in a test that does not make the call.'
    )
  }
  if (span.kind !== 'llm' || span.api === undefined) {
    return `"${name}" was recorded by hand. Give it usage: { inputTokens, outputTokens }.`
  }
  if (span.error !== undefined) {
    return `A call to ${name} broke off before it reported usage. Read the stream to its end.`
  }
  const unfinished =
    span.durationMs === undefined
      ? ' If it had not finished when the run was scored, await it first.'
      : ''
  const stream =
    span.api === 'openai-chat'
      ? 'For a stream, send stream_options: { include_usage: true }, read it to its end and record again'
      : 'Read a stream to its end'
  return `A call to ${name} reported no usage.${unfinished} ${stream}; for a mock, give the reply a usage.`
}

function noPrice(span: Span & Spend): string {
  const { model, name } = span
  if (model === undefined && span.kind === 'llm' && span.api !== undefined)
    return `The recording of ${printable(name)} does not say which model answered. Record it again with -u.`
  if (model === undefined) return `"${printable(name)}" names no model. Give it model or costUsd.`
  return (
    `There is no price for ${printable(model)}. Set the option ` +
    `prices: { ${printable(JSON.stringify(model))}: { input, output } }, in dollars per million tokens.`
  )
}
