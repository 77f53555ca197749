import { structuredPatch } from 'diff'
import { printJson } from '../../cassette/format/exact-json.js'
import type { Json } from '../../cassette/format/json.js'
import type { ToolDefinition } from '../../run/span.js'
import type { Edit, Hunk } from './edit.js'
import type { Stage } from './stages.js'

/** One changed place in one test's request. */
export interface LineEdit extends Pick<Edit, 'kind' | 'where'> {
  hunk: Hunk
}

export const places = { system: 'System prompt', prompt: 'Prompt', model: 'Model' }

export function stageEdits(before: Stage, after: Stage): LineEdit[] {
  const edits = (kind: Edit['kind'], where: string, a = '', b = ''): LineEdit[] =>
    lineHunks(a, b, kind === 'prompt').map((hunk) => ({ kind, where, hunk }))
  const [old, now] = [before, after].map(
    ({ tools }) => new Map(tools.map((tool) => [tool.name, toolText(tool)])),
  ) as [Map<string, string>, Map<string, string>]
  const names = (a: Map<string, unknown>, b: Map<string, unknown>): string[] => [
    ...new Set([...a.keys(), ...b.keys()]),
  ]
  return [
    ...edits('prompt', places.system, before.system, after.system),
    ...edits('prompt', places.prompt, before.prompt, after.prompt),
    ...names(old, now).flatMap((name) =>
      edits('tool', `Tool ${name}`, old.get(name), now.get(name)),
    ),
    ...names(before.settings, after.settings).flatMap((name) => {
      const [a, b] = [before, after].map(({ settings }) => valueText(settings.get(name)))
      if (name === 'model' && ((before.partial && !a) || (after.partial && !b))) return []
      return name === 'model' ? edits('model', places.model, a, b) : edits('setting', name, a, b)
    }),
  ]
}

function toolText({ description, parameters }: ToolDefinition): string {
  return [description ?? '(no description)', valueText(parameters as Json)].join('\n').trimEnd()
}

/** A field to a line, in one order and with no commas, so that only the field that changed shows. */
export function valueText(value: Json | undefined, path = ''): string {
  if (value === undefined) return ''
  const nested = (one: Json): boolean => typeof one === 'object' && one !== null
  const flat = Array.isArray(value) ? !value.some(nested) : !nested(value)
  const fields = flat ? [] : Object.entries(value as object)
  if (fields.length === 0) {
    const text = typeof value === 'string' ? value : printJson(value)
    return path ? `${path}: ${text}` : text
  }
  return fields
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, one]) => valueText(one, path ? `${path}.${name}` : name))
    .join('\n')
}

/** Line by line where it can, so that a shared line comes apart from a row's own next to it. */
export function lineHunks(before: string, after: string, numbered: boolean): Hunk[] {
  if (before === after) return []
  const lines = (text: string): string[] => (text ? text.split('\n') : [])
  const options = { context: 0, maxEditLength: 500 }
  const patch =
    before && after && structuredPatch('', '', `${before}\n`, `${after}\n`, '', '', options)
  if (!patch) return [{ removed: lines(before), added: lines(after) }]
  const at = (line: number): number | undefined =>
    numbered && after.includes('\n') ? line : undefined
  return patch.hunks.flatMap(({ newStart, lines: marked }) => {
    const side = (sign: string): string[] =>
      marked.flatMap((line) => (line.startsWith(sign) ? line.slice(1) : []))
    const [removed, added] = [side('-'), side('+')]
    if (removed.length !== added.length) return { line: at(newStart), removed, added }
    return added.map((text, i) => ({
      line: at(newStart + i),
      removed: removed.slice(i, i + 1),
      added: [text],
    }))
  })
}
