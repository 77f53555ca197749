export const number = (count: number): string => count.toLocaleString('en-US')

export { counted } from '../../measure-text.js'

/** A share as CSS writes it. */
export const along = (share: number): string => `${(100 * share).toFixed(2)}%`
