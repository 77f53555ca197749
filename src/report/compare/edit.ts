/** A change in what the app asks of its model, given once for all the tests that share it. */
export interface Edit {
  kind: 'prompt' | 'model' | 'tool' | 'setting'
  /** Such as "System prompt", "Model", "Tool search", "Result of search" or "temperature". */
  where: string
  hunks: Hunk[]
  /** How many tests share it. */
  count: number
  /** The `id` of the test that the lines are from. In the others, the same words or the same tool's result changed. */
  example: string
}

export interface Hunk {
  /** Where it starts in the new text, if that has several lines. */
  line?: number
  removed: string[]
  added: string[]
}
