// Rows often have a column "documents" of retrieved texts or their sources, or "audio" of notes.
import { existsSync } from 'node:fs'
import { installedRecorder } from '../../replay/calls/judge.js'

// With forms that no judge takes, such as Word's or bare base64: those must error, not pass for text.
const content = /^(?:data:[\w-]*[/;,]|%PDF-|JVBERi0|UklGR\w|SUQz)/
const extension =
  /^[^\n]+\.(?:pdf|docx?|pptx?|xlsx?|odt|rtf|epub|png|jpe?g|tiff?|wav|mp[34]|flac|og[ag]|opus|aac|m4a|webm|aiff?|amr|wma|pcm)(?:[?#]\S*)?$/i
const address = /^(?:file|https?|s3|gs):\/\S+$/i
const path = /^(?:\.{0,2}|[a-z]:)[/\\]\S+$/i

/** Whether the value of "documents" or "audio" is meant as files, for a rubric that can do without. */
export function holdsFiles(value: unknown): boolean {
  return [value].flat().some((one) => (typeof one === 'string' ? namesFile(one) : isFile(one)))
}

function isFile(value: unknown): boolean {
  const kinds = [URL, Blob, ArrayBuffer]
  return ArrayBuffer.isView(value) || kinds.some((kind) => value instanceof kind)
}

function namesFile(text: string): boolean {
  if (content.test(text)) return true
  const typed = extension.test(text)
  // No verdict of format 1 was shown these fields, so a mere name of a source must not unmatch it.
  if (installedRecorder()?.replaysFormatOne())
    return typed && (address.test(text) || existsSync(text))
  return typed || address.test(text) || path.test(text)
}
