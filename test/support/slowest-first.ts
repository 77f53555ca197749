import { readFileSync } from 'node:fs'
import { BaseSequencer } from 'vitest/node'

const startsPrograms = ({ moduleId }) =>
  Number(/support\/(?:project|suite)\.js/.test(readFileSync(moduleId, 'utf8')))

/** Files that run programs take the longest. Left to the end, one of them would leave a core idle. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => startsPrograms(b) - startsPrograms(a))
  }
}
