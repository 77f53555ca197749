import { count, type Fields, fields, parsed, text } from '../../providers/fields.js'
import { bytesOf, headerMap, type Reader } from './foreign.js'

/** VCR.py and Ruby's VCR, in YAML or JSON. */
export const vcr: Reader = (entry) => {
  const [request, response] = [fields(entry.request), fields(entry.response)]
  const status = fields(response.status)
  return {
    method: request.method,
    url: request.uri,
    requestHeaders: request.headers,
    requestBody: vcrBody(request),
    status: status.code ?? response.status_code ?? response.status,
    statusText: status.message,
    headers: response.headers,
    body: vcrBody(response),
    recordedAt: entry.recorded_at,
  }
}

function vcrBody({ body, content, parsed_body }: Fields): Buffer {
  if (parsed_body !== undefined) return bytesOf(parsed_body)
  const { string, base64_string } = fields(body)
  if (typeof base64_string === 'string') return Buffer.from(base64_string, 'base64')
  return bytesOf('string' in fields(body) ? string : (body ?? content))
}

/** HAR, as browsers and Polly.js write it. */
export const har: Reader = (entry) => {
  const [request, response] = [fields(entry.request), fields(entry.response)]
  const [posted, content] = [fields(request.postData), fields(response.content)]
  const typed = (headers: unknown, type: unknown): object => ({
    'content-type': type,
    ...Object.fromEntries(headerMap(headers)),
  })
  const body = text(content.text) ?? ''
  if (content.text === undefined && count(content.size))
    throw new Error('its response body was not saved. Export the HAR with content')
  const encoding = content.encoding === 'base64' ? 'base64' : content._isBinary ? 'hex' : undefined
  return {
    method: request.method,
    url: request.url,
    requestHeaders: typed(request.headers, posted.mimeType),
    requestBody: bytesOf(posted.text),
    status: response.status,
    statusText: response.statusText,
    headers: typed(response.headers, content.mimeType),
    // Polly keeps an encoded body as a JSON list of its chunks.
    body: encoding ? joined(body.startsWith('[') ? parsed(body) : body, encoding) : bytesOf(body),
    durationMs: count(entry.time),
    recordedAt: entry.startedDateTime,
  }
}

export const nock: Reader = (entry) => {
  const headers = entry.rawHeaders ?? entry.headers
  const { response } = entry
  const chunked =
    headerMap(headers).has('content-encoding') &&
    Array.isArray(response) &&
    response.every((chunk) => /^[0-9a-f]+$/.test(chunk))
  return {
    method: entry.method,
    url: `${entry.scope}${entry.path}`,
    requestHeaders: entry.reqheaders,
    requestBody: bytesOf(entry.body),
    status: entry.status,
    headers,
    body: chunked || entry.responseIsBinary ? joined(response, 'hex') : bytesOf(response),
  }
}

function joined(chunks: unknown, encoding: 'base64' | 'hex'): Buffer {
  return Buffer.concat([chunks].flat().map((chunk) => Buffer.from(String(chunk), encoding)))
}
