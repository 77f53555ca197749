import { singleton } from './scope.js'

export interface TestWarning {
  text: string
  /** The title of the test that it is about. */
  title?: string
  /** The text without that test's name and command, by which tests share a warning. */
  cause?: string
}

export const warningPrefix = 'frozen-eval: '

export const testWarnings = singleton(
  'test-warnings',
  (): { onWarning?: (warning: TestWarning) => void } => ({}),
)

/** The plugin is told too, since `--silent`, Vitest's agent reporter or a mocked console hides the log. */
export function warnInTest(warning: TestWarning): void {
  console.warn(warningPrefix + warning.text)
  testWarnings.onWarning?.(warning)
}
