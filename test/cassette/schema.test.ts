import { readdirSync, readFileSync } from 'node:fs'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { expect, test } from 'vitest'
import * as z from 'zod/mini'
import { cassetteSchema, formatVersion } from '../../src/cassette/format/schema.js'
import { checkout } from '../support/project.js'

const ref = (name) => ({ $ref: `#/$defs/${name}` })

/** The reader's schema sees a file once its markers are read; the published one must allow them. */
function withMarkers(schema) {
  const { $schema: _, properties, ...rest } = schema
  const field = (inner) =>
    ['string', 'object', 'array'].includes(inner.type) && !inner.const && !inner.enum
      ? { anyOf: [withMarkers(inner), ref('marker')] }
      : inner.anyOf
        ? { anyOf: [...inner.anyOf.map(withMarkers), ref('marker')] }
        : inner
  if (rest.items) rest.items = field(rest.items)
  if (rest.prefixItems) rest.prefixItems = rest.prefixItems.map(field)
  if (rest.propertyNames) rest.additionalProperties = field(rest.additionalProperties)
  const fields = Object.entries(properties ?? {}).map(([name, inner]) => [name, field(inner)])
  return properties ? { ...rest, properties: Object.fromEntries(fields) } : rest
}

function published() {
  const { head, spans } = cassetteSchema()
  const file = withMarkers(z.toJSONSchema(head))
  const kinds = Object.entries(spans).map(([name, kind]) => [
    name,
    withMarkers(z.toJSONSchema(kind)),
  ])
  const markers = ['@lines', '@copy', '@file', '@number', '@body'].map((name) => ({
    required: [name],
  }))
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: `frozen-eval cassette, format version ${formatVersion}`,
    ...file,
    properties: {
      ...file.properties,
      spans: {
        type: 'array',
        items: { anyOf: [...Object.keys(spans).map(ref), { type: 'object', required: ['@body'] }] },
      },
    },
    $defs: { ...Object.fromEntries(kinds), marker: { type: 'object', anyOf: markers } },
  }
}

test('the published schema follows the reader (vitest -u writes it)', async () => {
  await expect(`${JSON.stringify(published(), null, 2)}\n`).toMatchFileSnapshot(
    `../../schema/cassette-${formatVersion}.json`,
  )
})

test("the published schema accepts the examples' cassettes, and not a span with no request", () => {
  const valid = new Ajv2020({ strict: false }).compile(published())
  const files = ['examples', 'fixtures']
    .flatMap((folder) =>
      readdirSync(`${checkout}/${folder}`, { recursive: true }).map(
        (file) => `${checkout}/${folder}/${file}`,
      ),
    )
    .filter((file) => /__cassettes__.*\.json$/.test(file))
  expect(files.length).toBeGreaterThan(1)
  for (const file of files) expect(valid(JSON.parse(readFileSync(file, 'utf8'))), file).toBe(true)
  expect(valid({ format: 'frozen-eval/cassette', version: 1, spans: [{ kind: 'llm' }] })).toBe(
    false,
  )
})
