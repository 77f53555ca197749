// A merged cassette holds two branches' calls until `-u` drops one side's. Only a run can tell which side that is.
import { resolve } from 'node:path'
import { readCassette } from '../../cassette/store/store.js'
import type { Base } from '../compare/base.js'
import type { Pair } from '../compare/pair.js'
import type { RunRecord } from '../results/results.js'
import { counted } from '../views/measure-text.js'
import type { Gap } from './gap.js'

const remedy = 'Drop the calls that are left over, which is free, and commit: npx vitest run -u'

export function unsettledMerges(pairs: Pair[], base: Base, root: string): (Gap | false)[] {
  const isMerged = ({ cassette }: RunRecord): boolean => {
    const file = cassette === undefined ? undefined : readCassette(resolve(root, cassette))
    // A shared file never drops a call.
    return file?.merged === true && !file.shared
  }
  // A run that throws does not show which calls are left over, so `-u` keeps them all.
  const settleable = pairs.filter(({ row }) => !row?.threw)
  const own = settleable.filter(({ test }) =>
    test.runs.some(
      (run) =>
        (run.calls.unused || run.calls.mocked) &&
        base.edited?.has(run.cassette as string) &&
        isMerged(run),
    ),
  )
  const inherited = settleable.filter(({ doubled }) => doubled)
  const stays = inherited.some(({ test }) => test.runs.some(isMerged))
  return [
    own.length > 0 && {
      message: `The cassettes of ${counted(own.length, 'test')} hold both sides of a merge, so later branches' tools and costs could not be compared. ${remedy}`,
      fails: true,
    },
    inherited.length > 0 && {
      message: `On ${base.name}, the cassettes of ${counted(inherited.length, 'test')} hold both sides of a merge, so a dropped tool or a higher cost may go unseen.${stays ? ` ${remedy}` : ''}`,
    },
  ]
}
