import { type Found, redacted } from './marks.js'
import { isWordy } from './names.js'

const ellipsis = /…|\.\.\./y

/** Where a message has the start of a secret and then an ellipsis, as an assertion's does past 40 characters. */
export function cutShort(text: string, secrets: readonly string[]): Found[] {
  const found: Found[] = []
  if (!text.includes('…') && !text.includes('...')) return found
  for (const secret of secrets) {
    // Longer than what all of a provider's keys begin with.
    const head = secret.slice(0, Math.min(16, Math.max(8, secret.length >> 1)))
    for (let start = text.indexOf(head); start >= 0; start = text.indexOf(head, start + 1)) {
      let end = start + head.length
      while (end < text.length && text[end] === secret[end - start]) end++
      // The secret's own next character may be a dot.
      if (text[end - 1] === '.' && text[end] === '.') end--
      ellipsis.lastIndex = end
      if (end - start < secret.length && ellipsis.test(text) && !isWordy(text.slice(start, end)))
        found.push({ start, end, replacement: redacted })
    }
  }
  return found
}
