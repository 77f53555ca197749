import { readFileSync } from 'node:fs'
import type { Cassette } from '../../cassette/format/cassette.js'
import { formatCassette } from '../../cassette/format/format.js'
import { parseCassette } from '../../cassette/format/parse.js'
import { committedAnywhere } from '../../cassette/store/git.js'
import { readBeside } from '../../cassette/store/store.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { mergeCassettes } from '../../replay/save/merge.js'
import { FrozenEvalError } from '../../run/error.js'
import type { Command } from '../command.js'
import { safe } from '../output.js'

export const merge: Command = {
  usage: 'merge <base> <ours> <theirs> [path]',
  summary:
    'The git merge driver: git config merge.frozen-eval.driver "node_modules/.bin/frozen-eval merge %O %A %B %P"',
  async run(files) {
    const [, target = '', , path = target] = files
    const [base = '', ours = '', theirs = ''] = files
      .slice(0, 3)
      .map((file) => readFileSync(file, 'utf8'))
    // The other side's media and bodies reach the working tree only after the merge.
    const beside = (name: string): Buffer => {
      try {
        return readBeside(path, name)
      } catch (error) {
        const committed = committedAnywhere('.', name)
        if (committed) return committed
        throw error
      }
    }
    const parse = (text: string): Cassette => parseCassette(text, path, beside)
    try {
      writeWhole(
        target,
        formatCassette(mergeCassettes(base ? parse(base) : undefined, parse(ours), parse(theirs)))
          .text,
      )
      return 0
    } catch (error) {
      if (!(error instanceof FrozenEvalError)) throw error
      // With markers, so that neither side can be committed or replayed by accident.
      writeWhole(
        target,
        `<<<<<<< ours\n${ours.trimEnd()}\n=======\n${theirs.trimEnd()}\n>>>>>>> theirs\n`,
      )
      console.error(
        safe(
          `frozen-eval: cannot merge ${path}: ${error.message}\nKeep one side (git checkout --ours or --theirs), then run: npx vitest run -u`,
        ),
      )
      return 1
    }
  },
}
