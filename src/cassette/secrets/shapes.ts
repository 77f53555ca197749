// A key starts a word, or follows a URL or string escape: "task-…" holds no "sk-" key.
const start = String.raw`(?<=^|[^A-Za-z0-9]|%[0-9A-Fa-f]{2}|\\[nrt])`

const prefixed = [
  String.raw`sk-(?=[\w-]{0,80}[A-Z0-9])[\w-]{20,}`, // OpenAI, Anthropic, OpenRouter, DeepSeek
  String.raw`AIza[\w-]{30,}`, // Google
  String.raw`ya29\.[\w.-]{20,}`, // Google OAuth
  '(?:AKIA|ASIA)[0-9A-Z]{16}', // AWS
  'ABSK[A-Za-z0-9+/]{40,}={0,2}', // Bedrock
  '(?:gh[pousr]|gsk|hf|r8|npm|fw)_[A-Za-z0-9]{24,}', // GitHub, Groq, Hugging Face and others
  String.raw`(?:github_pat|pcsk|lsv2)_\w{30,}`, // GitHub, Pinecone, LangSmith
  String.raw`(?:xai|pplx|csk|nvapi|glpat|tvly)-(?=[\w-]{0,80}[A-Z0-9])[\w-]{0,8}\w{20}[\w-]*`,
  '(?:[sr]k_(?:live|test)|whsec)_[A-Za-z0-9]{16,}', // Stripe
  String.raw`xox[abeprs]-\d[A-Za-z0-9-]{10,}`, // Slack
]

const webToken = String.raw`eyJ[\w-]{8,4096}\.eyJ[\w-]{8,}\.[\w-]{8,}`

/** Keys that are known by their look alone. */
export const secretShapes: RegExp[] = [
  new RegExp(`${start}(?:${prefixed.join('|')}|${webToken})`, 'g'),
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[\s\S]{20,20000}?-----END [A-Z ]{0,20}PRIVATE KEY-----/g,
]

/**
 * Passes whatever they would match. With nothing to look behind for, it skips through plain text. A
 * web token is known by its middle, since JSON in base64 has its start all over.
 */
export const mayHaveShape = new RegExp(String.raw`${prefixed.join('|')}|\.eyJ|-----BEGIN `)
