import { expect, test } from 'vitest'
import { compileSchemas } from '../scripts/compile-schema.mjs'
import { withSharedShapes } from '../scripts/shared-shapes.mjs'

test.for([
  '({ ...given })',
  '({ ...given, b: { ...given, c: "{ ...é }" }, ...null })',
  '({ ...given, __proto__: null })',
  '(({ a, ...rest }) => ({ ...rest, ["__proto__"]: a }))(given)',
])('sharing shapes does not change what %s gives', (code) => {
  const given = JSON.parse('{ "a": 1, "__proto__": { "polluted": true } }')
  const [before, after] = [code, withSharedShapes(code)].map((one) =>
    new Function('given', `return ${one}`)(given),
  )
  expect(JSON.stringify(after)).toBe(JSON.stringify(before))
  expect(Object.getPrototypeOf(after)).toBe(Object.getPrototypeOf(before))
})

test('a leading spread is given a prototype, also after text that is not ASCII', () => {
  expect(withSharedShapes('f("é😀", { ...a }, { b, ...a })')).toBe(
    'f("é😀", { __proto__: Object.prototype, ...a }, { b, ...a })',
  )
})

test('a keyword that the quick check cannot test stops the build', () => {
  const schema = { type: 'object', properties: { name: { type: 'string', minLength: 1 } } }
  expect(() => compileSchemas({ check: schema })).toThrow('"minLength"')
})
