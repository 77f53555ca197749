import { type Detail, type Packed, type Report, rowsInChunk } from '../data.js'

/** A report, with its rows' details still packed. Only those on screen are unpacked to draw it. */
export class Store {
  private readonly opened = new Map<number, Promise<string[]>>()
  private texts?: Promise<string[]>

  constructor(
    readonly report: Report,
    private readonly part: (name: string) => Promise<string | undefined>,
  ) {}

  async detail(at: number): Promise<Detail> {
    const chunk = Math.floor(at / rowsInChunk)
    const lines = this.opened.get(chunk) ?? this.unpack(`rows-${chunk}`, '\n')
    this.opened.set(chunk, lines)
    return JSON.parse((await lines)[at % rowsInChunk] as string)
  }

  /** As a `data:` URL; `undefined` if the page does not hold it. */
  media(id: string): Promise<string | undefined> {
    return this.part(`media-${id}`)
  }

  /** Every row's text, in lower case, by the row's `at`. */
  searchTexts(): Promise<string[]> {
    this.texts ??= this.unpack('texts', '\0')
    return this.texts
  }

  private async unpack(name: string, separator: string): Promise<string[]> {
    const packed = await this.part(name)
    if (packed === undefined) throw new Error('The file is cut short. Write the report again.')
    const binary = atob(packed)
    const bytes = new Uint8Array(binary.length)
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i)
    const text = new Response(bytes).body?.pipeThrough(new DecompressionStream('gzip'))
    return (await new Response(text).text()).split(separator)
  }
}

export function storeOf({ report, parts }: Packed): Store {
  return new Store(report, async (name) => parts[name])
}

/** The app starts while the browser is still reading the parts that follow it in the file. */
export function embeddedStore(): Store | undefined {
  const parsed = new Promise((done) => addEventListener('DOMContentLoaded', done))
  const report = JSON.parse(document.getElementById('report')?.textContent ?? 'null')
  if (!report) return undefined
  return new Store(report, async (name) => {
    if (document.readyState === 'loading' && !document.getElementById(name)?.nextSibling)
      await parsed
    return document.getElementById(name)?.textContent ?? undefined
  })
}
