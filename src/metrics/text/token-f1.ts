import type { Metric, MetricOptions } from '../metric.js'
import { few, plainMetric, quoted } from '../plain.js'
import { againstExpected } from './against-expected.js'
import { fScore, isUnspaced, overlap, split, words } from './tokens.js'

/** The SQuAD 2.0 token F1: case, ASCII punctuation and English articles do not count. */
export function tokenF1(options?: MetricOptions): Metric {
  return plainMetric('tokenF1', {}, options, () =>
    againstExpected(0.5, (text, expected) => {
      const tokens = isUnspaced(expected) ? words : squadTokens
      const [ours, theirs] = [tokens(text), tokens(expected)]
      const shared = overlap(ours, theirs)
      const details = fScore(shared)
      const present = new Set(ours)
      const missing = [...new Set(theirs)]
        .filter((token) => !present.has(token))
        .map((token) => quoted(token))
      const reason = `${shared.matches} of ${theirs.length} expected tokens are among the output's ${ours.length}.`
      return {
        score: ours.length + theirs.length === 0 ? 1 : details.f,
        reason: missing.length > 0 ? `${reason} Missing: ${few(missing)}.` : reason,
        details,
      }
    }),
  )
}

function squadTokens(text: string): string[] {
  const bare = text.toLowerCase().replace(/[!-/:-@[-`{-~]/g, '')
  return split(bare.replace(/(?<![\p{L}\p{N}])(?:a|an|the)(?![\p{L}\p{N}])/gu, ' '))
}
