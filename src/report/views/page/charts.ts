import { html, type Markup } from './markup.js'

export function histogram(scores: readonly number[]): Markup {
  const bins = Array.from(
    { length: 10 },
    (_, bin) => scores.filter((score) => Math.min(9, Math.floor(score * 10 + 1e-9)) === bin).length,
  )
  const tallest = Math.max(1, ...bins)
  const bars = bins.map((count, bin) => {
    const height = count === 0 ? 1 : Math.max(3, Math.round((48 * count) / tallest))
    const range = `${(bin / 10).toFixed(1)} to ${((bin + 1) / 10).toFixed(1)}: ${count}`
    return html`<rect class="${count ? 'bar' : 'none'}" x="${bin * 20 + 1}" y="${48 - height}" width="18" height="${height}"><title>${range}</title></rect>`
  })
  return html`<svg viewBox="0 0 200 62" role="img" aria-label="Scores from 0 to 1">${bars}<text y="60">0</text><text x="200" y="60" text-anchor="end">1</text></svg>`
}

export interface Point {
  at: string
  value: number
}

/** On a scale from 0 to `top`. */
export function trend(
  points: readonly Point[],
  top: number,
  shown: (value: number) => string,
): Markup | undefined {
  if (points.length < 2) return undefined
  const placed = points.map(({ at, value }, i) => ({
    x: (4 + (192 * i) / (points.length - 1)).toFixed(1),
    y: (34 - (30 * value) / (top || 1)).toFixed(1),
    title: `${at}: ${shown(value)}`,
  }))
  const dots = placed.map(
    ({ x, y, title }) => html`<circle cx="${x}" cy="${y}" r="2.5"><title>${title}</title></circle>`,
  )
  return html`<svg class="trend" viewBox="0 0 200 50" role="img" aria-label="Trend"><polyline points="${placed.map(({ x, y }) => `${x},${y}`).join(' ')}"/>${dots}<text y="48">last ${points.length} runs</text></svg>`
}
