import type { Recording } from '../../../cassette/format/cassette.js'
import type { Question } from '../../match/key.js'
import type { Mock, Mocks } from '../../session/mocks.js'
import type { Recordings } from '../../session/recordings.js'

/** What a session is given when it runs a test again with a fault, in place of a cassette of its own. */
export interface Rerun {
  /** The clean run's calls, and those that other cases made after their faults. */
  readonly recordings: Recordings
  /** Whether a call with no recording is sent and kept. */
  readonly records: boolean
  /** Made before the test's function began, so the clean run may have used up their replies. */
  readonly earlierMocks: Mocks
  /** The fault, if this is the call that gets it. Throws if the case may make no more calls. */
  faultFor<Stored extends Recording>(question: Question): Mock<Stored> | undefined
  /** Writes what has been recorded so far. */
  checkpoint(): void
}
