/** The ways in which a value may be written in a request, a reply or a file. */
export function spellings(value: string): string[] {
  const json = JSON.stringify(value).slice(1, -1)
  const form = new URLSearchParams({ v: value }).toString().slice(2)
  const all = [value, json, json.replaceAll('/', '\\/'), form, form.replaceAll('+', '%20')]
  all.push(form.replace(/%[0-9A-F]{2}/g, (code) => code.toLowerCase()))
  if (!/\p{Cs}/u.test(value)) all.push(encodeURIComponent(value))
  // A URL is sent without its default port.
  const sent = value.replace(/^(https:\/\/[^/]+):443(?!\d)|^(http:\/\/[^/]+):80(?!\d)/, '$1$2')
  if (sent !== value) all.push(sent)
  return value.length >= 12 ? [...all, ...inBase64(Buffer.from(value))] : all
}

/** On its own, and then what does not depend on its neighbours at each of base64's three offsets. */
function inBase64(bytes: Buffer): string[] {
  const inside = [0, 1, 2].map((skip) =>
    bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3)).toString('base64'),
  )
  return [bytes.toString('base64').replace(/=+$/, ''), ...inside]
}
