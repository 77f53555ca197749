import { readFileSync } from 'node:fs'
import { formatCassette } from '../../cassette/format/format.js'
import { parseCassette } from '../../cassette/format/parse.js'
import { importCassette } from '../../cassette/import/index.js'
import { sanitized } from '../../cassette/secrets/sanitize.js'
import { writeCassette } from '../../cassette/store/store.js'
import { decodeText } from '../../dataset/decode.js'
import type { Command } from '../command.js'
import { jsonFlag, misuse, textFlag } from '../flags.js'
import { checkFree, forceFlag, show } from '../output.js'

export const importCommand: Command = {
  usage: 'import <file>',
  summary: 'Convert a VCR.py, Ruby VCR, HAR, nock.back or evalcraft file, without its secrets.',
  flags: { '-o, --output <file>': 'The cassette to write.', ...forceFlag, ...jsonFlag },
  async run([file = ''], flags) {
    const output = textFlag(flags, 'output') ?? misuse('Name the cassette to write: --output FILE')
    checkFree(output, flags)
    const cassette = sanitized(importCassette(decodeText(readFileSync(file), file), file))
    // Read back first, so that nothing is written that would not open.
    const { text, media } = formatCassette(cassette)
    parseCassette(text, `made from ${file}`, (name) => media.get(name) as Buffer)
    writeCassette(output, cassette)
    const spans = cassette.spans.length
    show(
      flags,
      { output, spans, about: cassette.about },
      () =>
        `${cassette.about} Wrote ${output} (spans: ${spans}). Use it with withCassette({ path }).`,
    )
    return 0
  },
}
