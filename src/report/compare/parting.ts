/** Two long texts that start alike, from a little before where they part. */
export function fromParting(before: string, after: string, lead: number): [string, string] {
  const parts = before.split('').findIndex((unit, i) => unit !== after[i])
  const agreed = parts < 0 ? before.length : parts
  if (before === after || agreed <= 2 * lead) return [before, after]
  const cut = (text: string): string =>
    `…${text.slice(agreed - lead).replace(/^[\udc00-\udfff]/, '')}`
  return [cut(before), cut(after)]
}
