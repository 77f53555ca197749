export type Env = Record<string, string | undefined>

/** The variables that SDKs in any language read, each with the URL they use when it is unset. */
export function usualBaseUrls(env: Env): Record<string, string> {
  return {
    OPENAI_BASE_URL: env.OPENAI_API_BASE || 'https://api.openai.com/v1',
    ANTHROPIC_BASE_URL: 'https://api.anthropic.com',
    GOOGLE_GEMINI_BASE_URL: 'https://generativelanguage.googleapis.com',
  }
}
