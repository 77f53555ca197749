export {
  costUnder,
  latencyUnder,
  type MaxStepsOptions,
  maxSteps,
  type TokensUnderOptions,
  tokensUnder,
} from './budgets.js'
