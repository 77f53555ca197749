/** How a run is going, apart from what its own function returns or throws. */
export class Outcome {
  private readonly found: Error[] = []
  private readonly notes: string[] = []
  private taken = 0
  private undecided = false
  private clean = false
  private inPart = false
  /** We stopped waiting for its function, which is then not to blame for a late call. */
  givenUp = false

  /** Misses and the like. They fail the run even if the app swallowed them. */
  get problems(): readonly Error[] {
    return this.found
  }

  get warnings(): readonly string[] {
    return this.notes
  }

  /** A metric could not tell, so a failure of this run says nothing about the app. */
  get errored(): boolean {
    return this.undecided
  }

  /** It closed with no failure and no problem. */
  get passed(): boolean {
    return this.clean
  }

  /** Only part of what it stands for ran, as under `-t`, so what went unused is still wanted. */
  get partial(): boolean {
    return this.inPart
  }

  notePartial(): void {
    this.inPart = true
  }

  fail(problem: Error): void {
    if (!this.found.includes(problem)) this.found.push(problem)
  }

  warn(warning: string): void {
    if (!this.notes.includes(warning)) this.notes.push(warning)
  }

  noteErrored(): void {
    this.undecided = true
  }

  conclude(passed: boolean): void {
    this.clean = passed && this.found.length === 0
  }

  /** The first problem that has not been thrown yet. Later ones mostly follow from it. */
  takeProblem(): Error | undefined {
    const first = this.found[this.taken]
    if (!first) return undefined
    const others = new Set(this.found.slice(this.taken).map(headline))
    this.taken = this.found.length
    others.delete(headline(first))
    const lines = [...others].slice(0, 5).map((line) => `  ${line}`)
    if (lines.length > 0) first.message += `\n\nAfter that:\n${lines.join('\n')}`
    return first
  }
}

const headline = ({ message }: Error): string => message.split('\n')[0] as string
