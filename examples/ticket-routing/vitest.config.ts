import { frozenEval } from 'frozen-eval/plugin'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [
    frozenEval({
      // These cassettes were recorded on loopback. A project that records from its provider needs neither line.
      ignore: ['host'],
      about: process.env.SCRIPTED && 'Recorded from scripted-server.mjs, not from a real model.',
    }),
  ],
})
