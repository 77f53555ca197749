import type { Usage } from '../run/span.js'

/** What a provider's model answered. */
export interface Completion {
  text: string
  /** Why it stopped, if that was before it had finished. */
  stopped?: 'cut off' | 'refused' | 'filtered'
  model?: string
  api: string
  usage: Usage
}
