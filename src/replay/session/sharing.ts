import type { Cassette } from '../../cassette/format/cassette.js'
import type { TestIdentity } from './identity.js'

const lastUsers = new Map<string, WeakRef<object>>()
const beginners = new Map<string, string>()

/** Who else uses a cassette that its `path` names, as far as this process has seen. */
export class Sharing {
  /** Another test began the file in this process, so it is still being recorded. */
  readonly begunByAnother: boolean
  private readonly usedByAnother: boolean = false

  /** `useCassette` has no title, so its `user` is whatever stands for the test around it. */
  constructor(file: string, exists: boolean, title?: string, user?: object) {
    if (title !== undefined && !exists) beginners.set(file, title)
    this.begunByAnother = title !== undefined && (beginners.get(file) ?? title) !== title
    if (!user || title !== undefined) return
    this.usedByAnother = lastUsers.has(file) && lastUsers.get(file)?.deref() !== user
    lastUsers.set(file, new WeakRef(user))
  }

  /** Whether the file holds another test's calls too. `title` is this test's, as it is stored. */
  isShared(
    { shared, test, testFile }: Cassette,
    title: string | undefined,
    source: TestIdentity['source'],
    replacing: boolean,
  ): boolean {
    if (shared || this.usedByAnother) return true
    if (title === undefined) return false
    if (test === undefined) return !replacing
    const elsewhere = testFile !== undefined && testFile !== source?.name
    return elsewhere || (test !== title && (source?.has(test) ?? true))
  }
}
