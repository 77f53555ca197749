/** A pure function that keeps its last answer, for one that is asked the same again and again. */
export function withLastAnswer<Answer>(work: (text: string) => Answer): (text: string) => Answer {
  let last: { text: string; answer: Answer } | undefined
  return (text) => {
    if (last?.text !== text) last = { text, answer: work(text) }
    return last.answer
  }
}
