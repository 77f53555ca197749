import { STATUS_CODES } from 'node:http'
import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { storedApi } from '../../../cassette/to-run.js'
import { awsErrorType, errorBody } from '../../../providers/error-body.js'
import { hasNoBody, responseOf } from '../http/response.js'

/** The status as this call's provider would send it, with leave to try again at once. */
export function errorResponse(span: StoredExchange, status: number): Response {
  const { method, url, headers } = span.request
  const statusText = STATUS_CODES[status] ?? (status === 529 ? 'Overloaded' : 'Error')
  const message = `${statusText} (a fault from withFaults)`
  // Bedrock has errors of its own, whichever model's format it carries.
  const aws = /\/model\/.+\/(?:converse|invoke)[\w-]*$/.test(url) || headers?.['x-amz-target']
  const body = aws ? { message } : errorBody(storedApi(span), status, message)
  return responseOf(hasNoBody(method, status) ? null : JSON.stringify(body), {
    status,
    statusText,
    headers: {
      'content-type': 'application/json',
      'retry-after': '0',
      'retry-after-ms': '1',
      ...(aws && { 'x-amzn-errortype': awsErrorType(status) }),
    },
    url,
    redirected: false,
  })
}
