import { frozenEval } from 'frozen-eval/plugin'

export default { plugins: [frozenEval({ hermetic: true, recordHosts: ['127.0.0.1'] })] }
