/** One answer is given every time. Several are given in turn, and then run out. */
export class Script<Answer> {
  private given = 0

  constructor(readonly answers: Answer[] = []) {}

  get spent(): boolean {
    return this.answers.length !== 1 && this.given >= this.answers.length
  }

  next(): Answer {
    return this.answers[Math.min(this.given++, this.answers.length - 1)] as Answer
  }
}
