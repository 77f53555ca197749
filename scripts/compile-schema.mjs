// Turns a JSON Schema into plain code that says only yes or no. Ajv's standalone code for the
// cassette's schema is twenty times as long, and every test file would have to load it.

const types = {
  string: (v) => `typeof ${v} === 'string'`,
  boolean: (v) => `typeof ${v} === 'boolean'`,
  number: (v) => `Number.isFinite(${v})`,
  integer: (v) => `Number.isSafeInteger(${v})`,
  null: (v) => `${v} === null`,
  array: (v) => `Array.isArray(${v})`,
  object: (v) => `typeof ${v} === 'object' && ${v} !== null && !Array.isArray(${v})`,
}

const ofObjects = ['properties', 'required', 'additionalProperties', 'propertyNames']

/** The source of a module that exports a check for each schema, under its name. */
export function compileSchemas(schemas) {
  const declared = new Map()
  const declare = (code) => {
    if (!declared.has(code)) declared.set(code, `check${declared.size}`)
    return declared.get(code)
  }
  const anyOf = (tests) => `(${tests.join(' || ')})`
  const keywords = {
    $schema: () => 'true',
    type: (type, v) => anyOf([type].flat().map((one) => types[one](v))),
    const: (value, v) => `${v} === ${JSON.stringify(value)}`,
    enum: (values, v) => anyOf(values.map((value) => keywords.const(value, v))),
    anyOf: (choices, v) => anyOf(choices.map((choice) => test(choice, v))),
    minimum: (least, v) => `${v} >= ${least}`,
    maximum: (most, v) => `${v} <= ${most}`,
    pattern: (source, v) => `${declare(String(new RegExp(source)))}.test(${v})`,
    minItems: (least, v) => `${v}.length >= ${least}`,
    maxItems: (most, v) => `${v}.length <= ${most}`,
    prefixItems: (items, v) => items.map((item, i) => test(item, `${v}[${i}]`)).join(' && '),
    items: (item, v, { prefixItems = [] }) =>
      `${v}.every(${declare(`(item, i) => i < ${prefixItems.length} || ${test(item, 'item')}`)})`,
  }

  function fields({
    properties = {},
    required = [],
    additionalProperties = {},
    propertyNames = {},
  }) {
    const cases = Object.entries(properties).map(
      ([name, field]) =>
        `case ${JSON.stringify(name)}: if (${test(field, 'field')}) continue; return false;`,
    )
    const present = required.map((name) => `value[${JSON.stringify(name)}] !== undefined`)
    return declare(`(value) => {
      for (const key in value) {
        const field = value[key]
        switch (key) { ${cases.join(' ')} }
        if (!(${test(propertyNames, 'key')} && ${test(additionalProperties, 'field')})) return false
      }
      return ${present.join(' && ') || 'true'}
    }`)
  }

  function test(schema, v) {
    if (typeof schema === 'boolean') return String(schema)
    // The type comes first, since the other keywords rely on it.
    const names = Object.keys(schema).sort((a, b) => (b === 'type') - (a === 'type'))
    const tests = names
      .filter((name) => !ofObjects.includes(name))
      .map((name) => {
        if (name in keywords) return keywords[name](schema[name], v, schema)
        throw new Error(`compile-schema.mjs does not know the keyword "${name}". Add it.`)
      })
    if (ofObjects.some((name) => name in schema)) tests.push(`${fields(schema)}(${v})`)
    return `(${tests.join(' && ') || 'true'})`
  }

  const exported = Object.entries(schemas).map(
    ([name, schema]) => `export const ${name} = (value) => ${test(schema, 'value')}`,
  )
  return [...[...declared].map(([code, name]) => `const ${name} = ${code}`), ...exported].join(
    ';\n',
  )
}
