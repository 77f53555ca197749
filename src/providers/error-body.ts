/** By status. 400 and 500 stand for the rest of their hundreds. */
type Names = Record<number, string>

const nameIn = (names: Names, status: number): string =>
  names[status] ?? (names[status >= 500 ? 500 : 400] as string)

const anthropic: Names = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  402: 'billing_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  500: 'api_error',
  504: 'timeout_error',
  529: 'overloaded_error',
}

const google: Names = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  500: 'INTERNAL',
  503: 'UNAVAILABLE',
  504: 'DEADLINE_EXCEEDED',
}

const gateway: Names = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  403: 'forbidden',
  404: 'model_not_found',
  429: 'rate_limit_exceeded',
  500: 'internal_server_error',
}

const aws: Names = {
  400: 'ValidationException',
  403: 'AccessDeniedException',
  404: 'ResourceNotFoundException',
  408: 'ModelTimeoutException',
  424: 'ModelErrorException',
  429: 'ThrottlingException',
  500: 'InternalServerException',
  503: 'ServiceUnavailableException',
}

const openaiTypes: Names = { 400: 'invalid_request_error', 429: 'requests', 500: 'server_error' }
const openaiCodes: Names = {
  401: 'invalid_api_key',
  404: 'model_not_found',
  429: 'rate_limit_exceeded',
}

/** The body with which a wire format reports an HTTP error. */
export function errorBody(api: string | undefined, status: number, message: string): object {
  switch (api?.split('-')[0]) {
    case 'openai': {
      const [type, code = null] = [nameIn(openaiTypes, status), openaiCodes[status]]
      return { error: { message, type, param: null, code } }
    }
    case 'anthropic':
      return { type: 'error', error: { type: nameIn(anthropic, status), message } }
    case 'gemini':
      return { error: { code: status, message, status: nameIn(google, status) } }
    case 'ai':
      return { error: { message, type: nameIn(gateway, status) } }
    case 'ollama':
    case 'huggingface':
      return { error: message }
    default:
      return { error: { message }, message }
  }
}

/** What AWS sends in `x-amzn-errortype`, and its SDK names the error after. */
export function awsErrorType(status: number): string {
  return nameIn(aws, status)
}
