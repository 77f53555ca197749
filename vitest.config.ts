import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'
import { SlowestFirst } from './test/support/slowest-first.js'

const shared = {
  globalSetup: ['test/support/install.ts'],
  setupFiles: ['test/support/clean-env.ts'],
  testTimeout: Number(process.env.TEST_TIMEOUT ?? 120_000),
  hookTimeout: 120_000,
}

export default defineConfig({
  test: {
    // Vitest would leave one core idle, and these tests often wait for the disk or a timer.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowestFirst },
    projects: [
      {
        test: {
          ...shared,
          name: 'tests',
          // Or each file would load the source and the SDKs again, and start hosts of its own.
          isolate: false,
          // These reach only loopback, and Node would parse the certificates in every child process.
          env: { NODE_EXTRA_CA_CERTS: '' },
          include: ['test/**/*.test.ts'],
          exclude: ['test/conformance/**', 'test/package/**', 'test/browser/**'],
        },
      },
      { test: { ...shared, name: 'browser', include: ['test/browser/*.test.ts'] } },
      { test: { ...shared, name: 'conformance', include: ['test/conformance/**/*.test.ts'] } },
      {
        test: {
          ...shared,
          name: 'package',
          include: ['test/package/*.test.ts'],
          testTimeout: 900_000,
        },
      },
    ],
  },
})
