import { isObject, type Json, mapChildren } from './json.js'

/** A repeat shorter than this is easier to read than a reference to it. */
const worthCopying = 200

interface Node {
  id: number
  size: number
}

interface Place {
  span: number
  path: string
}

interface ItemPlace extends Place {
  items: Node[]
  index: number
}

/**
 * Replaces what an earlier span already holds, or an earlier field of the same span, with
 * `{ "@copy": pointer, back }`, and a run of array items with the same plus `items: [from, to]`.
 * References count back from their span and name the latest holder, so an edit stays local.
 */
export function withCopies(spans: Json[]): Json[] {
  const nodeOf = interner()
  const values = new Map<number, Place>()
  const items = new Map<number, ItemPlace>()

  return spans.map((root, span) => {
    const copy = (from: Place): Record<string, Json> => ({
      '@copy': from.path,
      back: span - from.span,
    })

    const packValue = (value: Json, path: string): Json => {
      const { id, size } = nodeOf(value)
      if (size < worthCopying) return remember(value, path)
      const earlier = values.get(id)
      const packed = earlier ? copy(earlier) : packInside(value, path)
      values.set(id, { span, path })
      return earlier ? remember(value, path, packed) : packed
    }

    const packInside = (value: Json, path: string): Json =>
      Array.isArray(value)
        ? remember(value, path, packItems(value, path))
        : mapChildren(value, (child, key) => packValue(child, `${path}/${pointerPart(key)}`))

    const packItems = (array: Json[], path: string): Json[] => {
      if (typeof array[0] === 'number') return array
      const nodes = array.map(nodeOf)
      const packed: Json[] = []
      for (let i = 0; i < array.length; ) {
        const from = items.get((nodes[i] as Node).id)
        let count = 0
        let size = 0
        for (
          ;
          from && nodes[i + count] && nodes[i + count] === from.items[from.index + count];
          count++
        ) {
          size += (nodes[i + count] as Node).size
        }
        if (from && size >= worthCopying) {
          packed.push({ ...copy(from), items: [from.index, from.index + count] })
          i += count
        } else packed.push(packValue(array[i] as Json, `${path}/${i++}`))
      }
      return packed
    }

    // Backwards, so that of equal items the first is the one a run starts from.
    const remember = (value: Json, path: string, packed: Json = value): Json => {
      if (!Array.isArray(value) || typeof value[0] === 'number') return packed
      const nodes = value.map(nodeOf)
      for (let index = nodes.length - 1; index >= 0; index--) {
        items.set((nodes[index] as Node).id, { span, path, items: nodes, index })
      }
      return packed
    }

    // A span's own frame stays in sight, whatever it repeats.
    const frame = (value: Json, path: string): Json =>
      mapChildren(value, (child, key) =>
        path === '' &&
        isObject(child) &&
        (key === 'request' || key === 'response' || key === 'note')
          ? frame(child, `/${key}`)
          : packValue(child, `${path}/${pointerPart(key)}`),
      )
    return frame(root, '')
  })
}

function pointerPart(key: string | number): string {
  return String(key).replaceAll('~', '~0').replaceAll('/', '~1')
}

/** Gives equal values one node, visiting each part of each value once. */
function interner(): (value: Json) => Node {
  const byIdentity = new Map<Json, Node>()
  const byContent = new Map<string, Node>()
  const nodeOf = (value: Json): Node => {
    let node = byIdentity.get(value)
    if (node) return node
    const id = byIdentity.size
    if (typeof value !== 'object' || value === null) node = { id, size: String(value).length + 2 }
    else {
      let content = Array.isArray(value) ? '[' : '{'
      let size = 2
      for (const [key, child] of Object.entries(value)) {
        const part = nodeOf(child)
        content += `${key.length}:${key}=${part.id},`
        size += part.size + (Array.isArray(value) ? 1 : key.length + 4)
      }
      node = byContent.get(content) ?? { id: byIdentity.size, size }
      byContent.set(content, node)
    }
    byIdentity.set(value, node)
    return node
  }
  return nodeOf
}
