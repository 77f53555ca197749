/** The test that a session runs for. */
export interface TestIdentity {
  title: string
  /** The command that runs this test alone. */
  command(): string
  /** The name of its file, and whether a test of some title is in there. */
  source?: { name: string; has(title: string): boolean }
  /** A digest of its row, under `test.each` or `test.for`. */
  row?(): string
}
