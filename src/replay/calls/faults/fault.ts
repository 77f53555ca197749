export const namedFaults = ['disconnect', 'cut', 'hang', 'bad-json', 'tool-error'] as const

/** An HTTP status, or another way for a call to go wrong. */
export type Fault = number | (typeof namedFaults)[number]
