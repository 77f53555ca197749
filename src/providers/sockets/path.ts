/** The wire format of a model's WebSocket, known by its URL's path and never by its host. */
export function socketApi({ pathname, search }: URL): string | undefined {
  if (pathname.endsWith('/responses')) return 'openai-responses'
  const realtime = /\/(?:v1|openai)\/realtime$/.test(pathname)
  if (realtime || (pathname.endsWith('/realtime') && /[?&](?:model|call_id)=/.test(search)))
    return 'openai-realtime'
  return pathname.includes('BidiGenerateContent') ? 'gemini-live' : undefined
}
