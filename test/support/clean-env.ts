import { afterEach, vi } from 'vitest'

afterEach(() => void vi.unstubAllEnvs())

// The suite behaves the same on a laptop with real keys as in CI, and can reach no provider.
for (const name of Object.keys(process.env)) {
  if (/^(CI$|GITHUB_|FE_(?!CORPUS))|_API_KEY$|_AUTH_TOKEN$|_BASE_URL$/.test(name)) {
    delete process.env[name]
  }
}

// Files share a worker, and a secret that an earlier one has seen would be removed with no rule for it.
globalThis[Symbol.for('frozen-eval.secrets')]?.clear()
