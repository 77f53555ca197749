// On Node 20, an object literal that starts with a spread gets a hidden class of its own once it has
// one more key. That costs several microseconds and a kilobyte each time, and makes all code that
// reads the object slow. Naming the prototype first means the same, and shares the class.
import { parseSync, Visitor } from 'rolldown/utils'

export function withSharedShapes(code) {
  const starts = []
  new Visitor({
    ObjectExpression({ properties: [first, ...rest] }) {
      const namesPrototype = rest.some(({ key }) => (key?.name ?? key?.value) === '__proto__')
      if (first?.type === 'SpreadElement' && !namesPrototype) starts.push(first.start)
    },
  }).visit(parseSync('chunk.js', code).program)
  const cuts = [0, ...starts.sort((a, b) => a - b)]
  return cuts.map((at, i) => code.slice(at, cuts[i + 1])).join('__proto__: Object.prototype, ')
}

export const sharedShapes = { name: 'shared-shapes', renderChunk: withSharedShapes }
