import type { FaultCaseRecord, FaultGrid } from '../../report/results/fault-grid.js'
import { literal } from './plan.js'

const indented = (text: string): string => text.replace(/^(?=.)/gm, '  ')

/** Each case that failed or ran a tool again, with what went wrong and how to run it alone. */
export function describeCases({ calls, cases }: FaultGrid): string {
  const names = new Map(calls.map(({ number, name }) => [number, name]))
  const told = new Map<string, string>()
  const describe = ({ call, fault, error, repeats = [] }: FaultCaseRecord): string => {
    const label = `call ${call}, ${fault}`
    const first = error?.includes('\n') && told.get(error)
    if (error && !first) told.set(error, label)
    const alone = `withFaults([${literal(Number(fault) || fault)}], { at: ${call} })`
    const lines = [
      first ? `The same as ${first}.` : (error ?? 'Its assertions held, but:'),
      ...repeats,
      `Run it alone:  ${alone}`,
    ]
    return `${label} (${names.get(call)})\n${indented(lines.join('\n'))}`
  }
  const failed = cases.filter(({ error }) => error)
  const repeated = cases.filter(({ error, repeats }) => !error && repeats)
  const head =
    failed.length > 0
      ? `${failed.length} of ${cases.length} fault cases failed.`
      : 'A tool ran again after a fault.'
  return [head, ...[...failed, ...repeated].map(describe)].join('\n\n')
}
