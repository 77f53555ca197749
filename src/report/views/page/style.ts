export const style = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2029; --quiet: #5c6675; --line: #dde1e7; --accent: #2f6bd8; --good: #17753a; --bad: #c22b2b; --warn: #946200 }
@media (prefers-color-scheme: dark) {
  :root { --page: #11151b; --card: #1a2029; --ink: #e4e8ee; --quiet: #9aa5b4; --line: #303947; --accent: #6ea3ff; --good: #56cc7f; --bad: #ff7b72; --warn: #e3b341 }
}
* { box-sizing: border-box }
body { margin: 0 auto; max-width: 1120px; padding: 24px; background: var(--page); color: var(--ink); font: 14px/1.5 system-ui, sans-serif }
h1 { font-size: 24px; margin: 0 }
h2 { font-size: 16px; margin: 24px 0 8px }
h3 { font-size: 13px; margin: 14px 0 4px }
p { margin: 4px 0 }
i, .quiet, th { color: var(--quiet); font-style: normal; font-weight: normal }
.passed { color: var(--good) }
.failed, .error { color: var(--bad) }
.errored, .tolerated { color: var(--warn) }
.skipped { color: var(--quiet) }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)); gap: 12px }
.card, .table, #list { background: var(--card); border: 1px solid var(--line); border-radius: 8px }
.card { padding: 10px 14px; overflow-wrap: anywhere }
.card strong { font-size: 22px }
.table { overflow-x: auto; padding: 4px 8px }
svg { display: block; width: 100%; margin-top: 6px }
svg text { fill: var(--quiet); font-size: 10px }
.bar, .llm, circle { fill: var(--accent) }
.none { fill: var(--line) }
.tool, .http { fill: var(--good) }
.judge { fill: var(--warn) }
.step { fill: var(--quiet) }
.broken { fill: var(--bad) }
polyline { fill: none; stroke: var(--accent); stroke-width: 1.5 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
td, th { padding: 3px 20px 3px 6px; text-align: left; vertical-align: top }
.body td:not(.text) { white-space: nowrap }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; margin-bottom: 8px }
input, select, button { font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line); border-radius: 6px; padding: 6px 10px }
input { flex: 1 }
#more { margin-top: 8px }
details + details { border-top: 1px solid var(--line) }
summary { display: flex; flex-wrap: wrap; gap: 4px 8px; padding: 7px 14px; cursor: pointer }
.status { width: 68px }
.title { flex: 1 1 240px; overflow-wrap: anywhere }
.chip { background: var(--page); border-radius: 10px; padding: 1px 8px; font-size: 12px; align-self: center }
.body { padding: 0 14px 14px }
.text, pre { white-space: pre-wrap; overflow-wrap: anywhere }
.turn { display: grid; grid-template-columns: 76px 1fr; padding: 3px 0 }
.span { display: grid; grid-template-columns: 2fr 3fr 64px 4fr; gap: 10px; overflow-wrap: anywhere }
.span svg { height: 10px }
`
