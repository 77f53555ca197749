import { AsyncLocalStorage } from 'node:async_hooks'
import { Command, END, MemorySaver } from '@langchain/langgraph'
import * as z from 'zod/mini'
import { contentText, fields } from '../../providers/fields.js'
import { now } from '../../replay/timers.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { NodeMock } from './mock-node.js'
import {
  checkFields,
  checkNode,
  type Graph,
  updatesOf,
  type Visit,
  wasWritten,
  watched,
} from './watched.js'

export interface HarnessOptions {
  /** The state field that takes a text. Default: `messages`, as a user's message. */
  inputKey?: string
  /** The state field that holds the response. Default: the last message, if the graph added it. */
  outputKey?: string
  /** LangGraph's config for every run, such as `context` or `recursionLimit`. */
  config?: Record<string, unknown>
}

export interface ChatResult<State> {
  /** `undefined` where the graph gave none. */
  response: unknown
  state: State
  /** In the order they started. */
  nodes: string[]
  /** Real time, so on replay it leaves the model's out. */
  timings: { node: string; durationMs: number }[]
  durationMs: number
  /** The graph is waiting for `resume`. */
  interrupted: boolean
  /** The values that it gave to `interrupt()`. */
  interrupts: unknown[]
}

export interface NodeResult {
  updates: Record<string, unknown>
  /** Where its Command or its edges lead: one node, `__end__`, or a list of several. */
  goto: string | string[]
  /** The values that it gave to `interrupt()`. It is then its own `goto`. */
  interrupts: unknown[]
  durationMs: number
}

type Input = string | Record<string, unknown>

export interface GraphSession<State> {
  chat(input: Input): Promise<ChatResult<State>>
  resume(value?: unknown): Promise<ChatResult<State>>
  /** After the last turn. */
  readonly state: State | undefined
}

export interface Harness<State> {
  /** One run, from an empty state. */
  chat(input: Input): Promise<ChatResult<State>>
  /** Keeps its state across turns, in memory, whatever checkpointer the graph has. */
  session(): GraphSession<State>
  node(name: string): { run(state: Record<string, unknown>): Promise<NodeResult> }
  /** A harness with these nodes mocked. With a function last, this one has them too while that runs. */
  mocked(...mocks: NodeMock[]): Harness<State>
  mocked<T>(...mocksThenFunction: [...NodeMock[], (mocked: Harness<State>) => T]): T
}

/** Drives a compiled graph in tests. Its nodes appear in the run as steps. */
export function harness<State>(
  graph: { invoke(...args: never[]): Promise<State> },
  options?: HarnessOptions,
): Harness<State> {
  const key = z.optional(z.string())
  const parsed = parseOptions(
    'harness',
    z.strictObject({
      inputKey: key,
      outputKey: key,
      config: z.optional(z.record(z.string(), z.unknown())),
    }),
    options,
  )
  const compiled = graph as unknown as Graph
  if (typeof compiled?.getState !== 'function' || !compiled.nodes) {
    throw new FrozenEvalError(
      'usage',
      "harness takes a compiled graph: harness(builder.compile()), or an agent's .graph.",
    )
  }
  const unknown = [parsed.inputKey, parsed.outputKey].find(
    (name) => name && !(name in compiled.channels),
  )
  if (unknown)
    throw new FrozenEvalError('usage', `harness: the graph's state has no field "${unknown}".`)
  return harnessOf(compiled, parsed, () => [])
}

function harnessOf<State>(
  graph: Graph,
  options: HarnessOptions,
  inherited: () => NodeMock[],
): Harness<State> {
  const scoped = new AsyncLocalStorage<NodeMock[]>()
  const mocks = (): NodeMock[] => [...inherited(), ...(scoped.getStore() ?? [])]
  const config = {
    ...options.config,
    configurable: { thread_id: 'test', ...fields(options.config?.configurable) },
  }

  const run = async (
    saver: MemorySaver,
    input: unknown,
    more: object = {},
    own?: Partial<Graph>,
  ) => {
    const visits: Visit[] = []
    const copy = Object.assign(watched(graph, saver, mocks(), visits), own)
    const start = now()
    await copy.invoke(input, { ...config, ...more })
    const durationMs = now() - start
    const { values, next, tasks } = await copy.getState(config)
    const interrupts = tasks.flatMap((task) => task.interrupts.map(({ value }) => value))
    return { visits, durationMs, values, next, interrupts }
  }

  const session = (): GraphSession<State> => {
    const saver = new MemorySaver()
    let last: ChatResult<State> | undefined
    const turn = async (input: unknown): Promise<ChatResult<State>> => {
      const { visits, durationMs, values, next, interrupts } = await run(saver, input)
      last = {
        response: responseIn(fields(values), visits, options),
        state: values as State,
        nodes: visits.map(({ node }) => node),
        timings: visits.map(({ node, durationMs: ms }) => ({ node, durationMs: ms })),
        durationMs,
        interrupted: next.length + interrupts.length > 0,
        interrupts,
      }
      return last
    }
    return {
      chat: async (input) => turn(stateFor(input, graph, options)),
      async resume(value) {
        if (!last?.interrupted)
          throw new FrozenEvalError(
            'usage',
            'resume() has nothing to resume: the graph is not interrupted.',
          )
        if (value === undefined) return turn(null)
        // By id, since LangGraph takes a bare false, 0 or '' for no answer.
        const { tasks } = await watched(graph, saver, [], []).getState(config)
        const ids = tasks.flatMap((task) => task.interrupts.map((one) => fields(one).id))
        return turn(
          new Command({ resume: value || Object.fromEntries(ids.map((id) => [id, value])) }),
        )
      },
      get state() {
        return last?.state
      },
    }
  }

  return {
    chat: (input) => session().chat(input),
    session,
    node(name) {
      checkNode(graph, name)
      return {
        async run(state) {
          const only = { interruptBefore: [], interruptAfter: [name] }
          checkFields(graph, state, `node('${name}').run`)
          // A node's state is not the graph's input, and a Command's update gets no defaults.
          const hasInputSchema = typeof graph.builder?._inputRuntimeDefinition === 'object'
          const own = hasInputSchema
            ? { _validateInput: async (given: unknown) => given as object }
            : {}
          const update = hasInputSchema
            ? state
            : { ...(await graph._validateInput?.(state)), ...state }
          const { visits, next, interrupts } = await run(
            new MemorySaver(),
            new Command({ update, goto: name }),
            only,
            own,
          )
          const { durationMs = 0 } = visits.at(-1) ?? {}
          const isRerouted = mocks().findLast((mock) => mock.name === name)?.script.goto
          const joins = interrupts.length > 0 || isRerouted ? [] : joinsAfter(graph, name)
          const goto = [...new Set([...next, ...joins])]
          return {
            updates: updatesOf(visits.slice(-1)),
            interrupts,
            goto: goto.length > 1 ? goto : (goto[0] ?? END),
            durationMs,
          }
        },
      }
    },
    mocked(...args: unknown[]) {
      const fn =
        typeof args.at(-1) === 'function'
          ? (args.pop() as (mocked: Harness<State>) => unknown)
          : undefined
      const added = args as NodeMock[]
      for (const { name, script } of added)
        for (const node of [name, ...(script.goto ?? [])]) if (node !== END) checkNode(graph, node)
      const derived = harnessOf<State>(graph, options, () => [...mocks(), ...added])
      return (
        fn ? scoped.run([...(scoped.getStore() ?? []), ...added], fn, derived) : derived
      ) as never
    },
  }
}

/** A join waits for its other nodes too, so LangGraph does not list it as next. */
function joinsAfter({ builder }: Graph, name: string): string[] {
  return [...(builder?.waitingEdges ?? [])].flatMap(([from, to]) => (from.includes(name) ? to : []))
}

function stateFor(input: Input, graph: Graph, { inputKey = 'messages' }: HarnessOptions): unknown {
  if (typeof input !== 'string') return input
  if (inputKey !== 'messages') return { [inputKey]: input }
  if ('messages' in graph.channels) return { messages: [{ role: 'user', content: input }] }
  throw new FrozenEvalError(
    'usage',
    "The graph's state has no messages. Pass a state, or name the field: harness(graph, { inputKey, outputKey }).",
  )
}

function responseIn(
  state: Record<string, unknown>,
  visits: readonly Visit[],
  { outputKey = 'messages' }: HarnessOptions,
): unknown {
  // An earlier turn's answer, or one in the input, must never be scored as this turn's.
  if (!wasWritten(visits, outputKey)) return undefined
  if (outputKey !== 'messages') return state[outputKey]
  const last = fields([state.messages].flat().at(-1))
  return ['ai', 'assistant'].includes(String(last.role ?? last.type))
    ? contentText(last.content, '')
    : undefined
}
