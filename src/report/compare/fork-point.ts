import { existsSync, readFileSync } from 'node:fs'
import { git } from '../../cassette/store/git.js'
import { isCi } from '../../replay/options/mode.js'
import { FrozenEvalError } from '../../run/error.js'

export interface ForkPoint {
  commit: string
  /** Said when that is not simply the ref's newest commit. */
  note?: string
}

interface GitHubEvent {
  ref?: string
  before?: string
  after?: string
  merge_group?: { base_sha?: string; base_ref?: string }
  pull_request?: { number?: number; base?: { sha?: string } }
}

/** Where the checked-out work left `ref`, whose newest commit is `tip`. What `ref` did since is not its doing. */
export function forkPoint(root: string, ref: string, tip: string): ForkPoint {
  const ask = (...args: string[]): string | undefined => {
    try {
      return git(root, args).toString().trim()
    } catch {
      return undefined
    }
  }
  const sharedWith = (commit?: string): string | undefined =>
    commit && /^[\da-f]+$/.test(commit) ? ask('merge-base', 'HEAD', commit) : undefined
  const at = (commit: string, why: string): ForkPoint => ({
    commit,
    note: commit === tip ? undefined : `Compared with ${ref} at ${commit.slice(0, 7)}, ${why}.`,
  })
  const event = gitHubEvent()
  const isRef = (full?: string): boolean => full === undefined || branchOf(full) === branchOf(ref)

  // In a queue, the entries ahead are part of the commit, and have been gated themselves.
  const queued = isRef(event.merge_group?.base_ref) && sharedWith(event.merge_group?.base_sha)
  if (queued) return at(queued, 'with the entries ahead in the merge queue')

  const shared = sharedWith(tip)
  if (!shared) {
    const note = `git cannot tell where this branch left ${ref}, so it was compared with ${ref}'s newest commit. In a shallow clone: git fetch --unshallow; in GitHub Actions: fetch-depth: 0.`
    return { commit: tip, note }
  }
  const left = 'where this branch left it'
  const head = ask('rev-parse', 'HEAD')
  if (shared !== head) return at(shared, left)

  // The commit is on the ref itself, as after a push to it, and would be compared with itself.
  const pushed = event.before !== undefined && isRef(event.ref)
  const earlier = sharedWith(pushed ? event.before : event.pull_request?.base?.sha)
  if (earlier) return at(earlier, 'before this change')
  const isChange = pushed || event.pull_request?.base?.sha !== undefined
  if (isChange && ask('rev-parse', '--is-shallow-repository') === 'true') {
    throw new FrozenEvalError(
      'input',
      `This shallow clone lacks ${ref} as it was before this change, so there is nothing to compare ` +
        'it with. Give actions/checkout fetch-depth: 0.',
    )
  }
  // The first push of a branch, or a forced one, names no commit that is here.
  const parent = pushed && event.after === head && ask('rev-parse', '--verify', 'HEAD^')
  return parent ? at(parent, 'before this change') : at(shared, left)
}

/** For a run with no edits. A CI service that is not GitHub's does not say what a push added. */
export function sameCommitNote(root: string, ref: string, commit: string): string | undefined {
  if (!isCi() || git(root, ['rev-parse', 'HEAD']).toString().trim() !== commit) return undefined
  return `This commit is on ${ref} already, so it was compared with itself. To gate a push, pass --base HEAD^.`
}

function branchOf(ref: string): string {
  return ref.replace(/^(?:refs\/heads\/|(?:refs\/remotes\/)?origin\/)/, '')
}

/** What started the GitHub Actions workflow; empty elsewhere. */
export function gitHubEvent(): GitHubEvent {
  const file = process.env.GITHUB_EVENT_PATH
  return file && existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {}
}
