import { frozenEval } from 'frozen-eval/plugin'
import { defineConfig } from 'vitest/config'

export default defineConfig({ plugins: [frozenEval()] })
