import { frozenEval } from 'frozen-eval/plugin'

export default {
  plugins: [frozenEval({ hermetic: true })],
  test: { projects: [{ extends: true, test: { name: 'inline' } }] },
}
