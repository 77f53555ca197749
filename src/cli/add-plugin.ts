export const pluginCall = 'frozenEval({ hermetic: true })'
const pluginImport = "import { frozenEval } from 'frozen-eval/plugin'"

const commentsAndStrings =
  /\/\/.*|\/\*[\s\S]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[\s\S]|[^`\\])*`/g

/** The source with the insides of comments and strings blanked, so that brackets can be counted. */
const codeOf = (source: string): string =>
  source.replace(commentsAndStrings, (text) =>
    text.startsWith('/') ? text.replace(/./g, ' ') : text.replace(/./g, '"'),
  )

// The config's object: given as it is, returned by an arrow function, or merged into a named one.
const opening =
  /^export default\s+(?:mergeConfig\(\s*(\w+)\s*,\s*)?(?:defineConfig\(\s*(?:(?:async\s*)?\([^()]*\)\s*=>\s*\(\s*)?)?\{/m

/** The object that starts at `from`, with all that is nested in it blanked but for the brackets. */
function topLevel(code: string, from: number): string | undefined {
  let [depth, top] = [0, '']
  for (const char of code.slice(from).split('')) {
    if (')]}'.includes(char) && --depth < 0) return top
    // A regular expression may hold brackets or quotes that were miscounted.
    if (char === '/' && !isPlainPattern(code, from + top.length)) return undefined
    top += depth === 0 ? char : ' '
    if ('([{'.includes(char)) depth++
  }
  return undefined
}

const isPlainPattern = (code: string, at: number): boolean =>
  /^\/(?:[^\n/"'`()[\]{}]*\/|[a-z]*\s*[,\]}\n])/.test(code.slice(at))

/** The config with the plugin added; `undefined` unless it is plain where that must go. */
export function withPlugin(source: string): string | undefined {
  const code = codeOf(source)
  const found = opening.exec(code)
  if (!found || /\bfrozenEval\b/.test(code) || /\bvm(?:Threads|Forks)\b/.test(source))
    return undefined
  // A package's config cannot be read here, and may have the plugin with options of its own.
  if (found[1] && new RegExp(`import[^'"]*\\b${found[1]}\\b[^'"]*['"][^.]`).test(source))
    return undefined
  const start = found.index + found[0].length
  const top = topLevel(code, start)
  // A spread or a quoted key may bring plugins too, and projects do not take their parent's.
  if (
    top === undefined ||
    /\.\.\.|(?:^|,)\s*["[]/.test(top) ||
    /\b(?:projects|workspace)\b/.test(code)
  )
    return undefined
  const list = /(?:^|,)\s*plugins\s*:\s*\[/.exec(top)
  if (!list && /\bplugins\b/.test(top)) return undefined

  const at = start + (list ? list.index + list[0].length : 0)
  const item = list ? pluginCall : `plugins: [${pluginCall}]`
  const [space = '', next = ''] = /^(\s*)(.?)/s.exec(source.slice(at))?.slice(1) ?? []
  const last = ']}'.includes(next)
  const added = space === '' && !last ? `${item}, ` : `${space}${item}${last ? '' : ','}`
  return withImport(source.slice(0, at) + added + source.slice(at), code)
}

/** Before the first import, and so after any `/// <reference>`, in the file's own style. */
function withImport(source: string, code: string): string {
  const at = code.search(/^(?:import|export)\b/m)
  const quoted = /from "/.test(source) ? pluginImport.replaceAll("'", '"') : pluginImport
  const end = `${/;\s*$/m.test(code) ? ';' : ''}${source.includes('\r\n') ? '\r\n' : '\n'}`
  return source.slice(0, at) + quoted + end + source.slice(at)
}

/** The edit to make where `withPlugin` makes none. */
export function editByHand(source: string): string {
  const code = codeOf(source)
  const line = /\bmodule\.exports\b/.test(code)
    ? "const { frozenEval } = require('frozen-eval/plugin')"
    : pluginImport
  const [top, where] = /\b(?:projects|workspace)\b/.test(code)
    ? ['the top of each file that sets up a project', "each project's config"]
    : ['its top', 'the config']
  return `Add this at ${top}:\n\n  ${line}\n\nand this to ${where}, beside any other plugins:\n\n  plugins: [${pluginCall}],\n`
}
