import { isUtf8 } from 'node:buffer'
import { FrozenEvalError } from '../run/error.js'
import { fileError, lineAt } from './file-error.js'

const remedy = 'Save the file as UTF-8.'

/**
 * A file's text, without its byte-order mark: UTF-8, UTF-16 or Windows-1252. Bytes that look like
 * anything else are an error that names `file`, unless `encoding` says what they are. `orElse`
 * ends such an error, for a caller that takes an encoding.
 */
export function decodeText(
  bytes: Uint8Array,
  file: string,
  encoding?: string,
  orElse = '',
): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  const head = buffer.toString('latin1', 0, 64)
  const foreign = notText.find(([pattern]) => pattern.test(head))
  if (foreign) throw fileError(file, undefined, foreign[1])
  const known = markedEncoding(head) ?? encoding ?? unmarkedUtf16(buffer)
  const label = known ?? (isUtf8(buffer) ? 'utf-8' : undefined)
  const text = label
    ? decodeAs(label, buffer, file, label === 'utf-8' ? orElse : '')
    : guessWindows1252(buffer, file, orElse)
  const nul = text.indexOf('\0')
  if (nul >= 0) throw fileError(file, lineAt(text, nul), `this is not text (a NUL byte). ${remedy}`)
  return text.replace(/^\ufeff+/, '')
}

const notText: [RegExp, string][] = [
  [
    /^(PK\cC\cD|\xd0\xcf\cQ\xe0)/,
    'this is a workbook or an archive. Save it as .xlsx, or as CSV (UTF-8).',
  ],
  [/^[^ -\xff]\x8b/, 'this is a gzip file. Unpack it first.'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, `this is UTF-32. ${remedy}`],
  [/^version https:\/\/git-lfs/, 'this is a Git LFS pointer, not the data. Run: git lfs pull'],
]

function markedEncoding(head: string): string | undefined {
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8'
  if (head.startsWith('\xff\xfe')) return 'utf-16le'
  return head.startsWith('\xfe\xff') ? 'utf-16be' : undefined
}

// In UTF-16 every ASCII character brings a zero byte, always on the same side.
function unmarkedUtf16(buffer: Buffer): string | undefined {
  const head = buffer.subarray(0, 1024)
  const zeros = (side: number): number => head.filter((byte, i) => !byte && i % 2 === side).length
  const [even, odd] = [zeros(0), zeros(1)]
  if (Math.abs(even - odd) <= Math.max(1, head.length / 10)) return undefined
  return odd > even ? 'utf-16le' : 'utf-16be'
}

function decodeAs(label: string, buffer: Buffer, file: string, orElse: string): string {
  const encoding = canonical(label)
  if (encoding === 'windows-1252') return windows1252(buffer)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(buffer)
  } catch {
    const lossy = new TextDecoder(encoding).decode(buffer)
    const line = lineAt(lossy, lossy.indexOf('\ufffd'))
    throw fileError(file, line, `this is not valid ${encoding}. ${remedy}${orElse}`)
  }
}

function canonical(label: string): string {
  try {
    return new TextDecoder(label).encoding
  } catch {
    const examples = "'windows-1251', 'shift_jis' or 'macintosh'"
    throw new FrozenEvalError('usage', `Unknown encoding "${label}". Use one such as ${examples}.`)
  }
}

// Some Node releases decode this label as Latin-1, which loses the euro sign and curly quotes.
function windows1252(buffer: Buffer): string {
  const from0x80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'
  return buffer
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (char) => from0x80.charAt(char.charCodeAt(0) - 0x80))
}

const notWestern = [
  // Bytes that the code page leaves unused.
  /[\x80-\x9f]/,
  // Whole words of accents and signs: Cyrillic, Greek, Chinese, Korean.
  /(?!(.)\1\1)[¡-\uffff]{4}/,
  // The first bytes of Japanese kana.
  /ƒ\S|‚.‚/,
  // A capital or a sign inside a word: Mac Roman, Central European.
  /[a-z][À-ÖØ-ÞŠŒŽŸƒˆ‡]|[a-z][¡-¬¯-³¶¸¹¼-¿‚„‰][a-z]/,
]

// No file says which code page it is in, so refuse what Western text would not hold.
function guessWindows1252(buffer: Buffer, file: string, orElse: string): string {
  const text = windows1252(buffer)
  const utf8 = /[\xc2\xc3][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}|[\xd0-\xd9][\x80-\xbf][\xd0-\xd9]/
  if (utf8.test(buffer.toString('latin1'))) return decodeAs('utf-8', buffer, file, orElse)
  const odd = text.search(new RegExp(notWestern.map(({ source }) => source).join('|')))
  if (odd < 0) return text
  const cause = `this is not UTF-8, and does not read as Windows-1252. ${remedy}${orElse}`
  throw fileError(file, lineAt(text, odd), cause)
}
