import { dirname, relative, resolve, sep } from 'node:path'
import { scrub } from '../cassette/secrets/finder.js'
import { textOf } from '../metrics/text-of.js'
import { printable } from '../run/printable.js'

/** A value as TypeScript source. Whatever text it holds stays inside its strings. */
export function literal(value: unknown): string {
  if (value === undefined) return 'undefined'
  const json =
    typeof value === 'object'
      ? textOf(value)
      : JSON.stringify(typeof value === 'bigint' ? String(value) : value)
  // As a plain key in source, "__proto__" would set the prototype.
  return printable(scrub(json)).replace(/(?<=[{,])"__proto__":/g, '["__proto__"]:')
}

/** A relative URL, from a generated file to another file. */
export function pathFrom(generated: string, file: string): string {
  const path = relative(dirname(resolve(generated)), resolve(file)).replaceAll(sep, '/')
  return path.startsWith('../') ? path : `./${path}`
}
