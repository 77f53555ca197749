import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { syntaxErrorLine } from '../../cassette/format/syntax-error.js'
import { decodeText } from '../../dataset/decode.js'
import { fileError } from '../../dataset/file-error.js'
import { parsed } from '../../providers/fields.js'
import { messageOf } from '../../run/error.js'
import { decodeOtlp, isBinaryOtlp } from './otlp-binary.js'

/** One export request, parsed, and where it came from. */
export interface Document {
  value: unknown
  file: string
  line?: number
}

// Just under the longest string that Node can hold.
const maxBytes = 500 * 2 ** 20
const tooLarge = 'it holds more than 500 MB. Split it, and load the parts in turn.'

export function documentsIn(file: string): Document[] {
  let bytes: Buffer
  try {
    bytes = readFileSync(file)
  } catch (error) {
    throw fileError(file, undefined, `cannot read it (${messageOf(error)}).`)
  }
  return documentsOf(bytes, file)
}

/** The requests in JSON, JSON Lines or protobuf, gzipped or not. The bytes decide, not the name. */
export function documentsOf(given: Buffer, file: string): Document[] {
  const bytes = given[0] === 0x1f && given[1] === 0x8b ? unzipped(given, file) : given
  if (bytes.length > maxBytes) throw fileError(file, undefined, tooLarge)
  if (/^(?:\0[\s\S]{3})?\(\xb5\/\xfd/.test(bytes.toString('latin1', 0, 8)))
    throw fileError(file, undefined, 'this is compressed with zstd. Use gzip, or no compression.')
  if (!isBinaryOtlp(bytes)) return jsonDocuments(decodeText(bytes, file), file)
  try {
    return decodeOtlp(bytes).map((value) => ({ value, file }))
  } catch (error) {
    const cause = `this is not whole binary OTLP of spans or logs: ${messageOf(error)}.`
    throw fileError(file, undefined, `${cause} ${unfinished}`)
  }
}

const unfinished = 'The file may be damaged, or still being written.'

interface Unzipped {
  buffer: Buffer
  engine: { bytesWritten: number }
}

function unzipped(bytes: Buffer, file: string): Buffer {
  try {
    const { buffer, engine } = gunzipSync(bytes, {
      maxOutputLength: maxBytes,
      info: true,
    }) as unknown as Unzipped
    // Node stops at a zero after a member, and takes all that follows for padding.
    if (bytes.subarray(engine.bytesWritten).some(Boolean))
      throw new Error(`it has a gap at byte ${engine.bytesWritten}`)
    return buffer
  } catch (error) {
    const large = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
    const cause = large ? tooLarge : `cannot unpack its gzip (${messageOf(error)}). ${unfinished}`
    throw fileError(file, undefined, cause)
  }
}

function jsonDocuments(source: string, file: string): Document[] {
  const text = source.replace(/\r\n?/g, '\n')
  const whole = parsed(text)
  if (whole !== undefined) return [whole].flat().map((value) => ({ value, file }))
  const lines = text.split('\n').map((source, i) => ({ source: source.trim(), line: i + 1 }))
  const filled = lines.filter(({ source }) => source !== '')
  if (filled.length === 0) throw fileError(file, undefined, 'the file is empty.')
  const isLines = filled.slice(0, 2).some(({ source }) => source.startsWith('{') && parsed(source))
  const broken = `this is not valid JSON. ${unfinished}`
  if (!isLines && /^ +(?:"trace_id": "0x|traceId: ')/m.test(text))
    throw fileError(file, undefined, "this is a console exporter's output. Export as OTLP.")
  if (!isLines) throw fileError(file, syntaxErrorLine(text).line, broken)
  return filled.map(({ source, line }) => {
    const value = parsed(source)
    if (value === undefined) throw fileError(file, line, broken)
    return { value, file, line }
  })
}
