import { limits } from '../../../cassette/format/limits.js'
import { type CallScope, hasSession } from '../../session/active.js'
import { clearTimeout, setTimeout } from '../../timers.js'
import type { Received } from './link.js'

/** A request that has sent nothing for this long is taken to be waiting for its reply. */
const silenceMs = 2000

/** A request's body, or as much of it as came before it proved to be a two-way stream. */
export function upload(
  scope: CallScope,
  { stream, headers }: Received,
): Promise<{ chunks: Buffer[]; ended: boolean }> {
  const chunks: Buffer[] = []
  // AWS signs each event of such a stream, and says so.
  if (/^STREAMING-.*-EVENTS$/.test(String(headers['x-amz-content-sha256'])))
    return Promise.resolve({ chunks, ended: false })
  return new Promise((resolve) => {
    let size = 0
    const finish = (ended: boolean): void => {
      clearTimeout(timer)
      if (stream.listeners('data').includes(take)) stream.off('data', take).pause()
      resolve({ chunks, ended })
    }
    const take = (chunk: Buffer): void => {
      chunks.push(chunk)
      timer.refresh()
      size += chunk.length
      // `exchange` refuses it, and names the limit.
      if (size > limits.bodyBytes) finish(true)
    }
    const timer = setTimeout(finish, silenceMs, false)
    stream.on('data', take)
    stream.once('end', () => finish(true)).once('close', () => finish(false))
    // One that never falls silent is still reported, with the test that it held up.
    if (hasSession(scope)) scope.recorder.onClose(() => finish(false))
  })
}
