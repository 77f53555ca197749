import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { inject } from 'vitest'

/** A path in a new empty folder that is removed after the run. */
export const tempPath = (name = 'cassette.json') =>
  join(mkdtempSync(join(inject('workspace'), 'files-')), name)
