import { printable } from './printable.js'

/** Text on one line of Markdown that stays text: no markup, link, mention or table cell comes of it. */
export function markdownText(text: string): string {
  const marks = /[&<>|`*[\]\\~$@#\n]|:(?=\S)|(?<=www)\.|(?<![\p{L}\d])_|_(?![\p{L}\d])/giu
  return (
    text && `<code>${printable(text).replace(marks, (mark) => `&#${mark.charCodeAt(0)};`)}</code>`
  )
}
