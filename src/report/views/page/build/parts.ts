import { gzipSync } from 'node:zlib'
import type { Media } from '../../../shown/find-media.js'
import { largestMedia, mediaId, storedMedia } from '../../../shown/media-store.js'
import { type Attachment, type Detail, type Packed, rowsInChunk } from '../data.js'
import { cleaner } from './clean.js'
import { searchTextOf } from './search-text.js'

const mediaInPage = 48 * 1024 * 1024

const packed = (text: string): string => gzipSync(text).toString('base64')

export const dataUrl = ({ type, bytes }: Media): string =>
  `data:${type};base64,${bytes.toString('base64')}`

/** Packs rows' details as they come, so that a large suite's are never in memory all at once. */
export class Parts {
  private readonly chunks: Packed['parts'] = {}
  private readonly media: Packed['parts'] = {}
  private readonly search: string[] = []
  private readonly clean = cleaner()
  private lines: string[] = []
  private room = mediaInPage

  constructor(private readonly root: string) {}

  /** Gives the row's place. Once the page is full, later rows go without their media. */
  add(detail: Detail): number {
    for (const { id } of detail.sides.flatMap((side) => side.media ?? [])) {
      const media = id && this.room > 0 && !this.media[`media-${id}`] && storedMedia(this.root, id)
      if (media) this.addMedia(media)
    }
    const cleaned = this.clean(detail)
    const at = this.search.push(searchTextOf(cleaned)) - 1
    if (this.lines.push(JSON.stringify(cleaned)) === rowsInChunk) this.flush()
    return at
  }

  addMedia(media: Media): Attachment['id'] {
    const id = mediaId(media)
    if (!this.media[`media-${id}`] && media.bytes.length <= Math.min(this.room, largestMedia)) {
      this.room -= media.bytes.length
      this.media[`media-${id}`] = dataUrl(media)
    }
    return id
  }

  /** In the order that the page needs them. */
  finish(): Packed['parts'] {
    this.flush()
    return { ...this.chunks, texts: packed(this.search.join('\0')), ...this.media }
  }

  private flush(): void {
    if (this.lines.length === 0) return
    const chunk = Math.floor((this.search.length - 1) / rowsInChunk)
    this.chunks[`rows-${chunk}`] = packed(this.lines.join('\n'))
    this.lines = []
  }
}
