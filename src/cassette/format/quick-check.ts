// Building and running the schema takes a third of a replay's own time. So the build replaces this
// module with plain code that it compiles from the schema (scripts/quick-check.mjs). What fails that
// code goes to the schema, which alone refuses a file and says why.

export const isSoundHead = (_value: unknown): boolean => false
export const isSoundSpan = (_value: unknown): boolean => false
