import { createOpenAI } from '@ai-sdk/openai'
import { createGateway, generateText, stepCountIs, tool } from 'ai'
import { baseURL, description, instructions, modelId, refund, schema } from './shop.mjs'

async function answer(app, model, prompt) {
  const tools = { refund: tool({ description, inputSchema: schema, execute: refund(app) }) }
  const system = instructions()
  return (await generateText({ model, system, prompt, tools, stopWhen: stepCountIs(3) })).text
}

export const gateway = (text) =>
  answer('gateway', createGateway({ baseURL })(`openai/${modelId()}`), text)
export const provider = (text) =>
  answer('provider', createOpenAI({ baseURL }).chat(modelId()), text)
