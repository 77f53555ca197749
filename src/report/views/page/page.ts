import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { Packed } from './data.js'
import type { Pulse } from './live.js'

// The build puts these beside the bundle that this module ends up in.
const asset = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8')

const digest = (source: string): string =>
  `'sha256-${createHash('sha256').update(source).digest('base64')}'`

/** One file whose policy runs no script but its own and loads nothing. A live one may ask its server. */
export function pageOf(packed: Packed | undefined, live?: Pick<Pulse, 'version'>): string {
  const [script, style] = [asset('report-app.js'), asset('report-app.css')]
  const policy = [
    "default-src 'none'",
    `script-src ${digest(script)}`,
    `style-src ${digest(style)}`,
    'img-src data:',
    'media-src data:',
    ...(live ? ["connect-src 'self'"] : []),
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ]
  // In ASCII, which a browser holds and reads in half the space.
  const report = JSON.stringify(packed?.report ?? null).replace(
    /[<\u007f-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
  const parts = Object.entries(packed?.parts ?? {}).map(
    ([name, text]) => `<script id="${name}" type="text/plain">${text}</script>\n`,
  )
  const outcome = packed ? `: ${packed.report.passed ? 'Passed' : 'Failed'}` : ''
  return `<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width"><meta name="referrer" content="no-referrer">
<title>frozen-eval${outcome}</title><link rel="icon" href="data:,"><style>${style}</style>
<body><div id="app"${live ? ` data-live="${live.version}"` : ''}></div><noscript>This report needs JavaScript.</noscript>
<script id="report" type="application/json">${report}</script>
<script>${script}</script>
${parts.join('')}</body></html>
`
}
