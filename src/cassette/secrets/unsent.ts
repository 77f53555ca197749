import { learnFromHeaders } from './redact.js'

// A signature differs in every request, and each value that is learned slows every later search.
const valuesKept = 20
const seen = new Map<string, Set<string>>()

/**
 * Learns the credentials of a request that may only be replayed, or the results would keep an echo
 * that the cassette does not. Of each header, only the first few values are looked at.
 */
export function learnFromUnsent(headers: readonly [string, string][]): void {
  for (const [name, value] of headers) {
    const values = seen.get(name) ?? new Set<string>()
    if (values.size === valuesKept || values.has(value)) continue
    seen.set(name, values.add(value))
    learnFromHeaders([[name, value]])
  }
}
