import { type Commit, committedCassettes, git, openCommit } from '../../../../cassette/store/git.js'
import { cassetteRun } from '../../../../cassette/to-run.js'
import type { Base } from '../../../compare/base.js'
import { findMedia, wholeMedia } from '../../../shown/find-media.js'
import { mediaAnswered, mediaKept } from '../../../shown/shown.js'
import type { Attachment } from '../data.js'
import type { Parts } from './parts.js'

/** Reads a base's cassette again for the images and sounds that it gave, which few rows need. */
export function baseMediaOf(
  root: string,
  base: Base | undefined,
  parts: Parts,
): (path: string) => Attachment[] {
  let opened: { commit: Commit; prefix: string } | undefined
  return (path) => {
    if (!base?.commit) return []
    opened ??= {
      commit: openCommit(root, base.commit),
      prefix: git(root, ['rev-parse', '--show-prefix']).toString().replace(/\n$/, ''),
    }
    return [...committedCassettes(opened.commit, [opened.prefix + path])].flatMap(
      ({ cassette }) => {
        const { output } = cassetteRun(cassette)
        const all = [...findMedia(output), ...cassette.spans.flatMap(mediaAnswered)].slice(
          0,
          mediaKept,
        )
        const whole = wholeMedia(output) && true
        return [...new Set(all.map((media) => parts.addMedia(media)))].map(
          (id): Attachment => ({ of: 'output', id, whole }),
        )
      },
    )
  }
}
