import { Annotation, END, START, StateGraph } from '@langchain/langgraph'
import { ChatOpenAI } from '@langchain/openai'

const pages = [
  { id: 'backups', text: 'Backups are made every night and kept for 30 days.' },
  { id: 'billing', text: 'Invoices are sent on the first day of each month.' },
]

const State = Annotation.Root({
  question: Annotation<string>,
  passages: Annotation<typeof pages>,
  answer: Annotation<string>,
})

const model = new ChatOpenAI({ model: 'gpt-4o-mini' })

export const graph = new StateGraph(State)
  .addNode('retrieve', ({ question }) => {
    const words = question.toLowerCase().match(/\w{6,}/g) ?? []
    return {
      passages: pages.filter(({ text }) => words.some((word) => text.toLowerCase().includes(word))),
    }
  })
  .addNode('generate', async ({ question, passages }) => {
    const sources = passages.map(({ id, text }) => `[${id}] ${text}`).join('\n')
    const reply = await model.invoke([
      { role: 'system', content: `Answer from these sources alone, and cite them.\n${sources}` },
      { role: 'user', content: question },
    ])
    return { answer: reply.text }
  })
  .addNode('decline', () => ({ answer: 'The manual does not say.' }))
  .addEdge(START, 'retrieve')
  .addConditionalEdges('retrieve', ({ passages }) => (passages.length > 0 ? 'generate' : 'decline'))
  .addEdge('generate', END)
  .addEdge('decline', END)
  .compile()
