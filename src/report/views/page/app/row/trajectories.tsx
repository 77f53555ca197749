import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { shownAmount } from '../../../units.js'
import type { Side, Step } from '../../data.js'
import { markWords } from '../text/mark-words.js'
import type { Piece } from '../text/piece.js'
import { drawn } from '../text/rich.js'
import { along } from '../words.js'
import { type Line, lineUp } from './line-up.js'

const kinds: Record<string, string> = { llm: 'model' }

function saidIn(step?: Step): Piece[] {
  const asked = step?.asked?.map(({ name, args }) => `asks for ${name}(${args})`) ?? []
  return [[step?.detail, ...asked].filter(Boolean).join('\n')]
}

export function Trajectories({ sides }: { sides: Side[] }): VNode | null {
  // A baseline has no steps, which is not a trajectory that stopped at once.
  const [left, right] = sides.filter(({ steps, base }) => steps.length > 0 || !base)
  const lines = useMemo(
    (): Line[] =>
      left && right
        ? lineUp(left.steps, right.steps)
        : (left?.steps.map((step) => ({ left: step, same: true })) ?? []),
    [left, right],
  )
  if (lines.length === 0) return null
  const parting = lines.findIndex(({ same }) => !same)
  const steps = sides.flatMap((side) => side.steps)
  const end = steps.reduce(
    (latest, { startMs = 0, durationMs = 0 }) => Math.max(latest, startMs + durationMs),
    1,
  )
  return (
    <>
      <h3>
        {right ? 'Trajectories' : 'Trajectory'}{' '}
        {right && parting < 0 && <span class="quiet">take the same steps</span>}
      </h3>
      <ol class={right ? 'trajectory two' : 'trajectory'}>
        {lines.map((line, i) => {
          const said = [saidIn(line.left), saidIn(line.right)] as [Piece[], Piece[]]
          // A reply's words are marked in the output above.
          const calls = [line.left, line.right].every(
            (step) => step && (step.kind !== 'llm' || step.asked),
          )
          const [ours, theirs] = calls ? markWords(...said) : said
          return (
            <li key={i} class={line.same ? undefined : 'differs'}>
              {i === parting && <p class="parting">They part here</p>}
              <StepCard step={line.left} said={ours} end={end} side={right && left?.name} />
              {right && <StepCard step={line.right} said={theirs} end={end} side={right.name} />}
            </li>
          )
        })}
      </ol>
    </>
  )
}

function StepCard({
  step,
  said,
  end,
  side,
}: {
  step?: Step
  said: Piece[]
  end: number
  side?: string
}): VNode {
  if (!step) return <div class="step gap quiet">{side} has no such step</div>
  const { kind, name, depth, startMs = 0, durationMs, error } = step
  return (
    <div class="step" style={{ '--depth': Math.min(depth, 6) }}>
      <div class="step-head">
        <span class={`tag ${kind}`}>{kinds[kind] ?? kind}</span>
        <b>{name}</b>
        {durationMs !== undefined && (
          <>
            <span class="meter">
              <span style={{ left: along(startMs / end), width: along(durationMs / end) }} />
            </span>
            <small class="quiet">{shownAmount('durationMs', durationMs)}</small>
          </>
        )}
      </div>
      {said.some(Boolean) && <p>{drawn(said)}</p>}
      {error && <p class="failed">{error}</p>}
    </div>
  )
}
