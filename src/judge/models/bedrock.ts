import type * as Bedrock from '@aws-sdk/client-bedrock-runtime'
import { fields, items, parsed, total } from '../../providers/fields.js'
import type { Content } from '../attachment.js'
import { allFetched } from '../download.js'
import { completionOf } from './completion.js'
import { ifSet, type Optional, withFallbacks } from './fallback.js'
import { type Embeddable, type Model, type Query, textsOnly, Unsupported } from './model.js'
import { Rejection, withKeys } from './rejection.js'
import { lacksSdk, send } from './send.js'

type Command = Bedrock.ConverseCommand | Bedrock.InvokeModelCommand

const api = 'bedrock-converse'

/** AWS's own client: Converse to judge, and InvokeModel to embed. */
export function clientBedrock(client: object, modelId: string): Model {
  const call = async (abortSignal: AbortSignal, make: (sdk: typeof Bedrock) => Command) => {
    const sdk = await import('@aws-sdk/client-bedrock-runtime').catch(
      lacksSdk('@aws-sdk/client-bedrock-runtime'),
    )
    const own = client as Bedrock.BedrockRuntimeClient
    return send<unknown>(abortSignal, () => own.send(singleAttempt(make(sdk)), { abortSignal }))
  }
  return {
    async ask(query) {
      const files = await allFetched(query.files, query.signal)
      // Unless it is to cite a PDF, Claude is given only the text that Bedrock extracts from it.
      const cite = /claude|^arn:/.test(modelId) && files.some(({ field }) => field === 'documents')
      const content = [...files.map((file, i) => blockOf(file, i, cite)), { text: query.prompt }]
      return withFallbacks(optionals(query, cite), async (options: Options) => {
        const { temperature, maxTokens, ...format } = options
        const request: Bedrock.ConverseCommandInput = {
          modelId,
          system: [{ text: query.system }],
          messages: [{ role: 'user', content }],
          ...((temperature ?? maxTokens) !== undefined && {
            inferenceConfig: { temperature, maxTokens },
          }),
          ...format,
        }
        const body = await call(query.signal, (sdk) => new sdk.ConverseCommand(request))
        return completionOf({ api, model: modelId, body })
      })
    },
    async embed(things, signal) {
      const invoke = async (request: object) => {
        const input = { modelId, contentType: 'application/json', body: JSON.stringify(request) }
        const reply = await call(signal, (sdk) => new sdk.InvokeModelCommand(input))
        return fields(
          parsed(Buffer.from((reply as Bedrock.InvokeModelResponse).body ?? []).toString()),
        )
      }
      const bodies = await Promise.all(embeddingRequests(modelId, things).map(invoke))
      const vectors = bodies.flatMap(({ embedding, embeddings }) =>
        embedding ? [embedding] : (fields(embeddings).float ?? embeddings),
      )
      const inputTokens = total(...items(bodies).map((body) => body.inputTextTokenCount))
      // An image is billed apart from the tokens, and the reply does not say how.
      const known = things.every((thing) => typeof thing === 'string')
      const usage = known ? { inputTokens } : {}
      const url = `/model/${modelId}/invoke`
      return { vectors, bill: { model: modelId, url, api: 'bedrock-embeddings', usage } }
    },
  }
}

interface Wire {
  protocol?: string
  hostname?: string
  statusCode: number
  headers: Record<string, string>
  body: AsyncIterable<Uint8Array>
}

/** Less HTTP/2's pseudo-headers, which come among the others. */
function headersOf({ headers }: Wire): Headers {
  return new Headers(Object.entries(headers).filter(([name]) => !name.startsWith(':')))
}

/** Leaves the retries to us, and throws a failure with its body as it came. The client is untouched. */
function singleAttempt(given: Command): Bedrock.ConverseCommand {
  const command = given as Bedrock.ConverseCommand
  command.middlewareStack.add((next) => next, {
    name: 'retryMiddleware',
    step: 'finalizeRequest',
    priority: 'high',
    override: true,
  })
  command.middlewareStack.add(
    (next) => async (args) => {
      const request = args.request as Wire
      const sent = withKeys(headersOf(request), `${request.protocol}//${request.hostname}`)
      const result = await next(args)
      const response = result.response as Wire
      const { statusCode, body } = response
      if (statusCode < 400) return result
      const chunks: Uint8Array[] = []
      for await (const chunk of body) chunks.push(chunk)
      throw new Rejection(statusCode, headersOf(response), Buffer.concat(chunks).toString(), sent)
    },
    { step: 'deserialize', priority: 'low' },
  )
  return command
}

function blockOf(
  { field, type, bytes }: Content,
  index: number,
  cite: boolean,
): Bedrock.ContentBlock {
  const source = { bytes }
  if (field === 'documents') {
    const document = { format: 'pdf' as const, name: `document-${index + 1}`, source }
    return { document: cite ? { ...document, citations: { enabled: true } } : document }
  }
  const format = type === 'audio/mpeg' ? 'mp3' : type.slice(type.indexOf('/') + 1)
  return field === 'audio'
    ? { audio: { format: format as Bedrock.AudioFormat, source } }
    : { image: { format: format as Bedrock.ImageFormat, source } }
}

type Options = Pick<Bedrock.ConverseCommandInput, 'outputConfig' | 'toolConfig'> &
  Bedrock.InferenceConfiguration

function optionals({ schema, temperature, maxTokens }: Query, cite: boolean): Optional[] {
  const name = 'verdict'
  const jsonSchema = { name, schema: JSON.stringify(schema) }
  const toolSpec = {
    name,
    description: 'Gives your reply.',
    inputSchema: { json: schema as never },
  }
  const forms: Options[] = [
    { outputConfig: { textFormat: { type: 'json_schema', structure: { jsonSchema } } } },
    { toolConfig: { tools: [{ toolSpec }], toolChoice: { tool: { name } } } },
  ]
  return [
    // Citations and structured output rule each other out.
    { named: /output.?(?:config|format)|json.?schema|tool/i, forms: forms.slice(cite ? 1 : 0) },
    ifSet(/temperature/i, { temperature }),
    ifSet(/max(?:imum)?.?tokens/i, { maxTokens }),
  ]
}

/** Bedrock has no common form for embeddings: each maker has its own. */
function embeddingRequests(modelId: string, things: readonly Embeddable[]): object[] {
  if (modelId.includes('cohere.')) return [{ texts: textsOnly(things), input_type: 'clustering' }]
  if (!modelId.includes('titan')) {
    throw new Unsupported('is neither a Titan nor a Cohere model. Use one of those, or a function')
  }
  return things.map((thing) =>
    typeof thing === 'string'
      ? { inputText: thing }
      : { inputImage: thing.bytes.toString('base64') },
  )
}
