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
