import { diffArrays } from 'diff'
import type { Step } from '../../data.js'

export interface Line {
  left?: Step
  right?: Step
  /** Both did the same thing with the same arguments, whatever came back. */
  same: boolean
}

// A model's call is known by what it asked for, so that a change of model still lines up.
function kindOf({ kind, name, asked = [] }: Step): string {
  return JSON.stringify([kind, kind === 'llm' ? asked.map((call) => call.name).sort() : name])
}

function argumentsOf({ kind, detail, asked = [], error }: Step): string {
  const given = kind === 'tool' ? detail?.split(' → ')[0] : asked.map(({ args }) => args).sort()
  return JSON.stringify([given, error !== undefined])
}

/** Two trajectories, step beside step, with a gap where only one took a step. */
export function lineUp(left: Step[], right: Step[]): Line[] {
  const [ours, theirs] = [left.values(), right.values()]
  const changes = diffArrays(left.map(kindOf), right.map(kindOf))
  const lines: Line[] = []
  let unmatched: Line[] = []
  for (const { added, removed, value } of changes) {
    if (!added && !removed) unmatched = []
    for (const _ of value) {
      const line: Line = {
        left: added ? undefined : ours.next().value,
        right: removed ? undefined : theirs.next().value,
        same: false,
      }
      if (line.left && line.right) line.same = argumentsOf(line.left) === argumentsOf(line.right)
      const beside = added ? unmatched.shift() : undefined
      if (beside) beside.right = line.right
      else lines.push(line)
      if (removed) unmatched.push(line)
    }
  }
  return lines
}
