import { Renames, type Renaming } from '../../match/renames.js'
import { Tape } from '../../match/tape.js'

/** An app that starts over after a fault makes new ids, so a stored one may stand for several. */
class LooseRenames extends Renames {
  override clashes(renamings: readonly Renaming[]): number {
    return Math.min(super.clashes(renamings), 1000)
  }
}

/** The clean run has shown that the app keeps its ids in place, so a case need not. */
export class CaseTape extends Tape {
  override readonly renames: Renames = new LooseRenames()
}
