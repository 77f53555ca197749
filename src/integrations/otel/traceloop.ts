import { type Fields, fieldsOf, unpacked } from './values.js'

/** What a function, a chain or a tool was given and gave, without the envelopes that Traceloop adds. */
export function withoutEnvelopes(attributes: Fields): Fields {
  const opened = (key: string, inside: (value: unknown) => unknown): Fields => {
    const value = unpacked(attributes[key])
    return 'kwargs' in fieldsOf(value) ? { [key]: inside(value) } : {}
  }
  return {
    ...opened('traceloop.entity.input', inputIn),
    ...opened('traceloop.entity.output', outputIn),
  }
}

function inputIn(value: unknown): unknown {
  const { args, kwargs, inputs, input_str } = fieldsOf(value)
  if (!Array.isArray(args)) return inputs ?? input_str ?? value
  if (args.length === 0) return kwargs
  return args.length === 1 && Object.keys(fieldsOf(kwargs)).length === 0 ? args[0] : value
}

function outputIn(value: unknown): unknown {
  const { outputs, output } = fieldsOf(value)
  return outputs ?? output ?? value
}
