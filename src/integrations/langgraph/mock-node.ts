type State = Record<string, unknown>

/** What a node does in place of its own code. Each method returns a new mock. */
export interface NodeMock {
  readonly name: string
  /** The state update, or a function from the node's state to it. */
  updates(update: State | ((state: never) => State | Promise<State>)): NodeMock
  /** Where the graph goes next, in place of the node's own edges. */
  goto(...nodes: string[]): NodeMock
  throws(error: unknown): NodeMock
  /** @internal */
  readonly script: { update?: (state: never) => State | Promise<State>; goto?: string[] }
}

export function mockNode(name: string): NodeMock {
  const made = (script: NodeMock['script']): NodeMock => ({
    name,
    script,
    updates: (update) =>
      made({ ...script, update: typeof update === 'function' ? update : () => update }),
    goto: (...goto) => made({ ...script, goto }),
    throws: (error) => made({ ...script, update: () => Promise.reject(error) }),
  })
  return made({})
}
