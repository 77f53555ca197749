// Compiles the cassette's schema into plain code, which stands in for quick-check.ts in the bundle.
import { join } from 'node:path'
import { Ajv2020 } from 'ajv/dist/2020.js'
import standalone from 'ajv/dist/standalone/index.js'
import { build } from 'rolldown'
import * as z from 'zod/mini'
import { root } from './entries.mjs'

const folder = join(root, 'src/cassette/format')

/** The source of a module that exports `isSoundHead` and `isSoundSpan`. */
export function quickCheckSource({ head, spans }) {
  const ajv = new Ajv2020({
    code: { source: true, esm: true },
    messages: false,
    meta: false,
    validateSchema: false,
    strictTuples: false,
    unicodeRegExp: false,
  })
  const plain = (schema) => ({ ...z.toJSONSchema(schema), $schema: undefined })
  ajv.addSchema(plain(head), 'head').addSchema({ anyOf: Object.values(spans).map(plain) }, 'span')
  // The schema says what is wrong, so this code need only count its errors.
  return standalone(ajv, { isSoundHead: 'head', isSoundSpan: 'span' }).replace(
    /\{instancePath[^{}]*params:\{[^{}]*\}\}/g,
    '0',
  )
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
