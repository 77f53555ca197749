import type * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { describeIssue } from '../../run/schema-issue.js'
import { isObject } from './json.js'
import { syntaxErrorLine } from './syntax-error.js'

export interface FileKind<Schema> {
  format: string
  version: number
  schema: Schema
  /** What to do about a damaged one. */
  remedy: string
}

/** Reads one of our JSON files other than a cassette. A newer or damaged one is an error. */
export function parseVersioned<Schema extends z.ZodMiniType>(
  source: string,
  file: string,
  kind: FileKind<Schema>,
): z.output<Schema> {
  const refuse = (problem: string): never => {
    throw new FrozenEvalError('input', `${file} ${problem}`)
  }
  const text = source.replace(/^\ufeff/, '')
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch {
    refuse(`is not valid JSON at line ${syntaxErrorLine(text).line}. ${kind.remedy}`)
  }
  if (!isObject(json) || json.format !== kind.format)
    return refuse(`is not a ${kind.format} file. ${kind.remedy}`)
  if (json.version !== kind.version) {
    refuse(
      `has format version ${json.version}, and this release reads version ${kind.version}. Upgrade frozen-eval.`,
    )
  }
  const checked = kind.schema.safeParse(json, { reportInput: true })
  if (!checked.success)
    refuse(`is damaged: ${checked.error.issues.map(describeIssue)[0]}. ${kind.remedy}`)
  return json as z.output<Schema>
}
