import type { CleanCall } from '../../replay/calls/faults/clean-run.js'
import type { Fault } from '../../replay/calls/faults/fault.js'
import { fits, needOf } from '../../replay/calls/faults/fits.js'
import { FrozenEvalError } from '../../run/error.js'
import { type FaultPlan, literal } from './plan.js'

export interface Case {
  call: CleanCall
  fault: Fault
}

const callsShown = 30

/** Each call with each fault that fits it. Throws if a fault or an `at` would test nothing. */
export function casesOf(plans: FaultPlan[], calls: CleanCall[]): Case[] {
  const misuse = (problem: string): never => {
    const rows = calls.slice(0, callsShown).map(({ number, name }) => `  call ${number}  ${name}`)
    const more = calls.length > callsShown ? [`  and ${calls.length - callsShown} more`] : []
    const made = calls.length > 0 ? 'The clean run made:' : 'The clean run made no call.'
    throw new FrozenEvalError(
      'usage',
      [`withFaults: ${problem}\n`, made, ...rows, ...more].join('\n'),
    )
  }
  const cases = new Map<string, Case>()
  for (const { faults, at } of plans) {
    const named = (at ?? []).flatMap((target) => {
      const found = calls.filter(({ number, tools }) => [number, ...tools].includes(target))
      if (found.length === 0) misuse(`at: ${literal(target)} names no call.`)
      if (!found.some(({ span }) => faults.some((fault) => fits(fault, span))))
        misuse(noFit(faults[0] as Fault, target))
      return found
    })
    for (const fault of faults) {
      const fitting = (at ? named : calls).filter(({ span }) => fits(fault, span))
      if (fitting.length === 0) misuse(noFit(fault, ...(at ?? [])))
      for (const call of fitting) cases.set(`${call.number} ${fault}`, { call, fault })
    }
  }
  return [...cases.values()].sort((a, b) => a.call.number - b.call.number)
}

function noFit(fault: Fault, ...at: unknown[]): string {
  const where = at.length > 0 ? ` at ${at.map(literal).join(', ')}` : ''
  return `${literal(fault)} fits no call${where}. It needs ${needOf(fault)}.`
}
