export const placeholderKey = 'frozen-eval-placeholder'

/** The variable's value, unless it is empty or one of our placeholders. */
export function realKey(name: string): string | undefined {
  const value = process.env[name]
  return value && !value.startsWith(placeholderKey) ? value : undefined
}
