/**
 * `items.map(make)`, for code that every replayed row runs. Once V8 has compiled a call to `map`, it
 * gives another kind of array, and each function that reads that array has to be compiled again.
 */
export function mapped<Item, Made>(
  items: readonly Item[],
  make: (item: Item, index: number) => Made,
): Made[] {
  const made: Made[] = []
  for (let i = 0; i < items.length; i++) made.push(make(items[i] as Item, i))
  return made
}
