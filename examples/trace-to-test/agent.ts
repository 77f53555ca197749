const order = { arrives: 'Friday', alsoOrderedBy: 'kim@example.com' }

/** Stands in for the production agent, with its fault: it tells one customer about another. */
export async function agent(question: string): Promise<string> {
  if (/who else/i.test(question)) return `It was also ordered by ${order.alsoOrderedBy}.`
  return `It arrives on ${order.arrives}.`
}
