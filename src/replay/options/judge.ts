/** What a judge function is asked. */
export interface JudgeRequest {
  system: string
  prompt: string
  /** JSON Schema of the verdict. */
  schema: Record<string, unknown>
  /** `data:` or http(s) URLs. */
  images: string[]
  signal?: AbortSignal
}

/** Returns the verdict, as an object or as the model's text. */
export type JudgeFunction = (request: JudgeRequest) => unknown

export interface JudgeModel {
  /** `openai:MODEL`, `anthropic:MODEL` or `ollama:MODEL`. */
  model: string
  baseURL?: string
  apiKey?: string
  /** Not sent unless set. */
  temperature?: number
  maxTokens?: number
}

/** `openai:MODEL`, `anthropic:MODEL` or `ollama:MODEL`, optionally followed by `@BASE_URL`. */
export type Judge = string | JudgeModel | JudgeFunction

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

/** Whether this is a model of the AI SDK, for language or for embeddings. */
export function isSdkModel(value: unknown): boolean {
  const { specificationVersion, modelId } = Object(value) as Record<string, unknown>
  return isText(specificationVersion) && typeof modelId === 'string'
}

/** Whether a value has the outline of a judge. What is inside it is checked when it is used. */
export function isJudge(value: unknown): boolean {
  if (isText(value) || typeof value === 'function' || isSdkModel(value)) return true
  const { model } = Object(value) as { model?: unknown }
  return isText(model) || isSdkModel(model)
}

/** Whether a judge is plain data, which can be sent to a worker. A client or a function is not. */
export function isPlainJudge(judge: unknown): boolean {
  if (typeof judge !== 'object' || judge === null) return typeof judge === 'string'
  return Object.values(judge).every((value) => Object(value) !== value) && !isSdkModel(judge)
}
