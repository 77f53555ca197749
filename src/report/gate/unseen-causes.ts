import type { Base } from '../compare/base.js'
import type { Pair } from '../compare/pair.js'
import { rowChange } from '../compare/row-change.js'
import { counted } from '../views/measure-text.js'

/** For the tests that fell though both sides read the same, so that nothing else says why. */
export function unseenCauses(pairs: Pair[], { name }: Base): string[] {
  const fallen = pairs.filter((pair) => (rowChange(pair) ?? 0) < 0)
  const hidden = fallen.filter(({ beforeRuns }) => beforeRuns?.some(({ inDoubt }) => inDoubt))
  const blanked = fallen.filter(
    (pair) =>
      !pair.reworded && !hidden.includes(pair) && pair.afterRuns?.some((run) => run.redacted),
  )
  const isFedOther = ({ otherMaterial, otherRun = [], before, after }: Pair): boolean =>
    otherMaterial || otherRun.some((metric) => after.scores[metric] !== before?.scores[metric])
  const fed = fallen.filter(isFedOther)
  const hasNewTrial = ({ test, afterRuns = [] }: Pair): boolean =>
    test.runs.some((run) => !afterRuns.some(({ trial }) => trial === run.trial))
  const late = fallen.filter((pair) => pair.replayed && !isFedOther(pair) && !hasNewTrial(pair))
  return [
    hidden.length > 0 &&
      `${counted(hidden.length, 'test')} did worse where a secret or personal data is hidden on both sides. Either it was taken out of what ${name} recorded, or the app now puts it in place of other text: look at the cassettes with git diff.`,
    blanked.length > 0 &&
      `${counted(blanked.length, 'test')} did worse with an output that reads the same, but is in part redacted, so the fall counts as the app's. If you changed only a metric, pass --allow score.`,
    fed.length > 0 &&
      `${counted(fed.length, 'row')} did worse with the same output. What the metrics get beside it, such as context, a judge's expected answer, the run's steps or a redacted argument, is not what the cassettes in ${name} have, so the fall counts as the app's. If you changed only a metric or the expected answers, pass --allow score.`,
    late.length > 0 &&
      `${counted(late.length, 'row')} gave the output that ${name} has and met the metrics, but now ${late.length === 1 ? 'fails' : 'fail'} on an expect or a throw, which counts as the app's. If you changed only what the test expects, pass --allow score, and store the results: npx vitest run -u`,
  ].filter((message) => message !== false)
}
