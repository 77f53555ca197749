/** How a test under `withFaults` fared: its calls against its faults. None of it is in its runs. */
export interface FaultGrid {
  /** The name of the file, among its test file's cassettes, for calls made only after a fault. */
  file: string
  /** The columns, such as `429` and `cut`. */
  faults: string[]
  /** The rows. `number` is the call's place in the clean run, and `name` its model, tool or URL. */
  calls: { number: number; name: string }[]
  /** One for each fault that fits a call. None if the clean run failed. */
  cases: FaultCaseRecord[]
  /** How many calls the cases recorded. */
  recorded: number
}

export interface FaultCaseRecord {
  call: number
  fault: string
  /** What went wrong. Absent if the case passed. */
  error?: string
  /** A sentence for each tool that ran more often than in the clean run. It fails nothing. */
  repeats?: string[]
}
