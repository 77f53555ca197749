import { appendFileSync } from 'node:fs'
import { z } from 'zod'

export const baseURL = process.env.MODEL_URL
export const modelId = () => process.env.MODEL ?? 'gpt-4o-mini'
export const instructions = () =>
  `${process.env.PERSONA ?? 'You handle refunds.'} Today is ${new Date().toDateString()}.`

export const description = 'Refunds an order.'
export const schema = z.object({ order: z.number() })
export const refund =
  (app) =>
  async ({ order }) => {
    appendFileSync('refunds.txt', `${app}\n`)
    return `Refunded order ${order}.`
  }
