import { isDeepStrictEqual } from 'node:util'
import { Command, isCommand, isGraphBubbleUp } from '@langchain/langgraph'
import { fields } from '../../providers/fields.js'
import { now } from '../../replay/timers.js'
import { FrozenEvalError } from '../../run/error.js'
import { step } from '../../run/trace.js'
import type { NodeMock } from './mock-node.js'

interface Node {
  bound: { invoke(state: unknown, config: unknown): Promise<unknown> }
  /** The state's writer, the one that follows a Command, and then one for each edge. */
  writers: unknown[]
}

/** The parts of a compiled graph that the harness uses. */
export interface Graph {
  nodes: Record<string, Node>
  channels: Record<string, unknown>
  checkpointer?: unknown
  builder?: {
    /** Edges that wait for several nodes. */
    waitingEdges?: Iterable<[from: string[], to: string]>
    /** An object if the graph's input has a schema of its own. */
    _inputRuntimeDefinition?: unknown
  }
  _validateInput?(input: unknown): Promise<object>
  withConfig(config: object): Graph
  invoke(input: unknown, config: object): Promise<Record<string, unknown>>
  getState(
    config: object,
  ): Promise<{ values: unknown; next: string[]; tasks: { interrupts: { value?: unknown }[] }[] }>
}

export interface Visit {
  node: string
  durationMs: number
  /** What it returned. */
  output?: unknown
  /** The fields that a subgraph only handed back, since it returns its whole state. */
  untouched?: string[]
}

export function checkNode(graph: Graph, name: string): void {
  const names = Object.keys(graph.nodes).filter((one) => one !== '__start__')
  if (!names.includes(name))
    throw new FrozenEvalError(
      'usage',
      `The graph has no node "${name}". Its nodes are: ${names.join(', ')}.`,
    )
}

/** LangGraph drops a field that the state lacks, so a typing slip would go unseen. */
export function checkFields(graph: Graph, state: object, owner: string): void {
  const unknown = Object.keys(state).find((key) => !(key in graph.channels))
  if (unknown)
    throw new FrozenEvalError('usage', `${owner}: the graph's state has no field "${unknown}".`)
}

/** What the nodes wrote, with the last write of each field. */
export function updatesOf(visits: readonly Visit[]): Record<string, unknown> {
  const updates = visits
    .flatMap(({ output }) => output)
    .map((part) => (isCommand(part) ? part.update : part))
  return Object.assign(
    {},
    ...updates.map((update) => (Array.isArray(update) ? Object.fromEntries(update) : update)),
  )
}

/** Whether a node gave the field a value, as one that a subgraph only handed back has not. */
export function wasWritten(visits: readonly Visit[], field: string): boolean {
  return visits.some((visit) => field in updatesOf([visit]) && !visit.untouched?.includes(field))
}

const copyOf = <T extends object>(original: T, changes: Partial<T>): T =>
  Object.assign(Object.create(Object.getPrototypeOf(original)), original, changes)

/** Copies of a graph's nodes, each with the `invoke` and `writers` that `change` gives. */
function copiesOf(
  nodes: Graph['nodes'],
  change: (name: string, node: Node) => Node['bound'] & Partial<Pick<Node, 'writers'>>,
): Graph['nodes'] {
  const copies = Object.entries(nodes).map(([name, node]) => {
    if (name === '__start__') return [name, node]
    const { invoke, writers = node.writers } = change(name, node)
    return [name, copyOf(node, { bound: copyOf(node.bound, { invoke }), writers })]
  })
  return Object.fromEntries(copies)
}

/** Runs a node. Of a subgraph, it notes which fields its own nodes left alone. */
async function invoked(
  { bound }: Node,
  visit: Visit,
  state: unknown,
  config: unknown,
): Promise<unknown> {
  const { nodes } = bound as Partial<Graph>
  if (!nodes) return bound.invoke(state, config)
  const inner: Visit[] = []
  const noting = copiesOf(nodes, (name, node) => ({
    async invoke(...args) {
      const own: Visit = { node: name, durationMs: 0 }
      inner.push(own)
      own.output = await invoked(node, own, ...args)
      return own.output
    },
  }))
  const copy = copyOf(bound as Node['bound'] & Partial<Graph>, { nodes: noting })
  const output = await copy.invoke(state, config)
  // What it wrote before an interrupt is seen only as a change.
  visit.untouched = Object.entries(fields(output)).flatMap(([field, value]) =>
    wasWritten(inner, field) || !isDeepStrictEqual(value, fields(state)[field]) ? [] : field,
  )
  return output
}

/** A copy whose nodes are steps, are noted in `visits`, and may be mocked. The user's graph is never changed. */
export function watched(
  graph: Graph,
  checkpointer: unknown,
  mocks: readonly NodeMock[],
  visits: Visit[],
): Graph {
  const nodes = copiesOf(graph.nodes, (name, node) => {
    const script = mocks.findLast((mock) => mock.name === name)?.script
    const act = async (visit: Visit, state: unknown, config: unknown): Promise<unknown> => {
      if (!script) return invoked(node, visit, state, config)
      const update = (await script.update?.(state as never)) ?? {}
      checkFields(graph, update, `mockNode('${name}')`)
      return script.goto ? new Command({ update, goto: script.goto }) : update
    }
    const invoke = async (state: unknown, config: unknown): Promise<unknown> => {
      const visit: Visit = { node: name, durationMs: 0 }
      const start = now()
      visits.push(visit)
      // An interrupt travels as an error, but is no failure of the step.
      const attempt = (): Promise<{ output?: unknown; signal?: unknown }> =>
        act(visit, state, config).then(
          (output) => ({ output }),
          (error) => (isGraphBubbleUp(error) ? { signal: error } : Promise.reject(error)),
        )
      const { output, signal } = await step(name, attempt)().finally(() => {
        visit.durationMs = now() - start
      })
      // A subgraph's Command for its parent travels so too.
      visit.output = signal ? fields(signal).command : output
      if (signal) throw signal
      return output
    }
    return { invoke, writers: script?.goto ? node.writers.slice(0, 2) : node.writers }
  })
  return Object.assign(graph.withConfig({}), { nodes, checkpointer })
}
