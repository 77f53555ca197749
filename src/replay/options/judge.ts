/** What a judge function is asked. */
export interface JudgeRequest {
  system: string
  prompt: string
  /** JSON Schema of the verdict. */
  schema: Record<string, unknown>
  /** `data:` or http(s) URLs. */
  images: string[]
  /** Recordings, as `data:` URLs. If there are any, a function that never reads this has failed. */
  audio?: string[]
  /** PDFs, as `data:` URLs. If there are any, a function that never reads this has failed. */
  documents?: string[]
  signal?: AbortSignal
}

/** Returns the verdict, as an object or as the model's text. */
export type JudgeFunction = (request: JudgeRequest) => unknown

export interface Sampling {
  /** Not sent unless set. */
  temperature?: number
  maxTokens?: number
}

export interface JudgeModel extends Sampling {
  /** `openai:MODEL`, `anthropic:MODEL`, `google:MODEL` or `ollama:MODEL`. */
  model: string
  baseURL?: string
  /** The key, or a function that gives a bearer token for each request. */
  apiKey?: string | (() => string | Promise<string>)
}

/** A model that is reached through a client of your own, with its login, address and headers. */
export interface ClientModel extends Sampling {
  /**
   * From `openai` (Azure's too), `@anthropic-ai/sdk` (Bedrock's and Vertex's too), `@google/genai`
   * or `@aws-sdk/client-bedrock-runtime`.
   */
  client: object
  /** The provider's own id, or an Azure deployment. */
  model: string
}

/** What the AI SDK's language and embedding models have in common. */
export interface SdkModel {
  readonly specificationVersion: string
  readonly provider: string
  readonly modelId: string
}

/** A model that can be asked: by name, through a client, or from the AI SDK. */
export type ModelChoice =
  string | JudgeModel | ClientModel | SdkModel | (Sampling & { model: SdkModel })

/** A model or a function. A name is `provider:MODEL`, optionally followed by `@BASE_URL`. */
export type Judge = ModelChoice | JudgeFunction

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

/** Whether this is a model of the AI SDK, for language or for embeddings. */
export function isSdkModel(value: unknown): value is SdkModel {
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
