/** Text with its structure. The tags and props are ours; whatever was written is only ever a string. */
export type Piece = string | Element

export interface Element {
  tag: string
  props?: Record<string, string | number>
  children: Piece[]
}

export function element(tag: string, children: Piece[] = [], className?: string): Element {
  return { tag, children, props: className ? { class: className } : undefined }
}
