// What `frozen-eval view` and its page say to each other.
import type { Corrected, Score, Shown } from './data.js'

export interface Pulse {
  /** Changes with the results. */
  version: number
  running: boolean
  problem?: string
  corrected: Corrected[]
}

/** The outputs to label, in the order to ask. It holds no verdict but the person's own. */
export interface Queue {
  file: string
  all: string[]
  sample: string[]
  labels: Record<string, boolean>
}

export interface Question extends Shown {
  key: string
  test: string
  /** Sent only once the output has a label. */
  answer?: { passed: boolean; note?: string; metrics: Score[] }
}

export interface Answer {
  key: string
  /** `null` takes the label off. */
  passed: boolean | null
  note?: string
  /** The page showed the output as unlabelled, so a label that it has now was given elsewhere. */
  first?: boolean
}
