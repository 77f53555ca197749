/** What only the page reads of a run: the rest of the last sample scored, and images and sounds. */
export interface Shown {
  /** These two only where the run has none of its own, as with `toPassMetrics`. */
  input?: string
  output?: string
  expected?: string
  context?: string[]
  media?: Attachment[]
}

export interface Attachment {
  of: 'input' | 'expected' | 'output'
  /** Its name in the media folder. Absent for an address or a document, which are only named. */
  id?: string
  name?: string
  /** The value was this and nothing else, so its text is of no use to a reader. */
  whole?: true
}
