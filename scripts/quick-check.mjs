// Compiles the cassette's schema into plain code, which stands in for quick-check.ts in the bundle.

import { join } from 'node:path'
import { build } from 'rolldown'
import * as z from 'zod/mini'
import { compileSchemas } from './compile-schema.mjs'
import { root } from './entries.mjs'

const folder = join(root, 'src/cassette/format')

/** The source of a module that exports `isSoundHead` and `isSoundSpan`. */
export function quickCheckSource({ head, spans }) {
  const anyOf = Object.values(spans).map((span) => z.toJSONSchema(span))
  return compileSchemas({ isSoundHead: z.toJSONSchema(head), isSoundSpan: { anyOf } })
}

export const quickCheck = {
  name: 'quick-check',
  load: {
    filter: { id: /format[/\\]quick-check\.ts$/ },
    async handler() {
      const { output } = await build({ input: join(folder, 'schema.ts'), write: false })
      const { cassetteSchema } = await import(
        `data:text/javascript;base64,${Buffer.from(output[0].code).toString('base64')}`
      )
      return { code: quickCheckSource(cassetteSchema()), moduleType: 'js' }
    },
  },
}
