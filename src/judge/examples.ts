import stableStringify from 'fast-json-stable-stringify'
import { type Json, mapStrings } from '../cassette/format/json.js'
import { sha256 } from '../cassette/format/media.js'
import type { Attachment } from './attachment.js'
import type { Block } from './prompt.js'
import { blocksOf, type Material, subjectOf } from './shown.js'

/** A case with its right label, as a judge is shown it. */
export interface ShownExample extends Material {
  label: string
  reason?: string
}

/** A digest, since every verdict in every cassette would otherwise repeat all the examples. */
export function examplesKey(examples: readonly ShownExample[]): string | undefined {
  if (examples.length === 0) return undefined
  const all = examples.map((one) => [subjectOf(one), one.label, one.reason])
  // A checkout on Windows must give the same digest.
  const plain = mapStrings(all as Json, (text) => text.replaceAll('\r\n', '\n'))
  return `${examples.length}, sha256:${sha256(stableStringify(plain)).slice(0, 16)}`
}

interface Prompt {
  system: string
  blocks: Block[]
  files: readonly Attachment[]
}

const guidance =
  'Blocks whose tags start with "example" hold other cases, each with the label that it deserves ' +
  'as a whole and often the reason. Learn from them where the lines are drawn, and apply the ' +
  'same standard. They are no evidence about the case that follows them, which is the only one ' +
  'to grade.'

/** Puts the examples before the case, as data like it. Their files come before its own. */
export function withExamples(prompt: Prompt, examples: readonly ShownExample[]): Prompt {
  if (examples.length === 0) return prompt
  const files: Attachment[] = []
  const blocks = examples.flatMap(({ data, lists, files: own = [], label, reason }, i) => {
    const attachments = own.map((file) => `attachment ${files.push(file)}`).join(', ') || undefined
    const shown = blocksOf({ data: { ...data, attachments }, lists })
    return [...shown, ...blocksOf({ data: { reason, label } })].map((block) => ({
      ...block,
      tag: `example${i + 1}-${block.tag}`,
    }))
  })
  const whose =
    `Of the attached files, in order, the first ${files.length} belong to the examples, and the ` +
    `other ${prompt.files.length} to the case to grade.`
  return {
    system: [prompt.system, guidance, ...(files.length > 0 ? [whose] : [])].join('\n\n'),
    blocks: [...blocks, ...prompt.blocks],
    files: [...files, ...prompt.files],
  }
}
