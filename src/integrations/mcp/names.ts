import { sha256 } from '../../cassette/format/media.js'

const accepted = /^[A-Za-z_][\w-]{0,63}$/

/** For each tool, a name that every provider accepts. Those that are accepted already stay. */
export function providerNames(names: readonly string[]): string[] {
  const plain = (name: string): string =>
    name.replace(/[^\w-]/g, '_').replace(/^(?![A-Za-z_])/, '_')
  return names.map((name) => {
    if (accepted.test(name)) return name
    const clashes = names.some((other) => other !== name && plain(other) === plain(name))
    return accepted.test(plain(name)) && !clashes
      ? plain(name)
      : `${plain(name).slice(0, 55)}_${sha256(name).slice(0, 8)}`
  })
}
