import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked'
import { clip } from '../../../../../run/printable.js'
import { element, type Piece } from './piece.js'

export function markdownPieces(text: string): Piece[] {
  try {
    return piecesOf(Lexer.lex(text, { gfm: true, breaks: true }))
  } catch {
    // Thousands of nested quotes overflow the stack.
    return [element('p', [text], 'plain')]
  }
}

const piecesOf = (tokens: Token[] = []): Piece[] => (tokens as MarkedToken[]).flatMap(pieceOf)

function pieceOf(token: MarkedToken): Piece | Piece[] {
  switch (token.type) {
    case 'space':
    case 'def':
      return []
    case 'paragraph':
      return element('p', piecesOf(token.tokens))
    // Not a real heading, which would enter the page's own outline.
    case 'heading':
      return element('p', piecesOf(token.tokens), 'heading')
    case 'blockquote':
    case 'strong':
    case 'em':
      return element(token.type, piecesOf(token.tokens))
    case 'del':
      return element('s', piecesOf(token.tokens))
    case 'br':
    case 'hr':
      return element(token.type)
    case 'code':
      return element('pre', [token.text])
    case 'codespan':
      return element('code', [token.text])
    case 'checkbox':
      return token.checked ? '☑ ' : '☐ '
    case 'list': {
      const items = token.items.map((item) => element('li', piecesOf(item.tokens)))
      return token.ordered
        ? { tag: 'ol', props: { start: Number(token.start) }, children: items }
        : element('ul', items)
    }
    case 'table':
      return tableOf(token)
    // Shown with its address and never followed: a browser may connect to a link that is only hovered.
    case 'link': {
      const address =
        token.text === token.href ? [] : [element('span', [` (${token.href})`], 'quiet')]
      return [element('span', piecesOf(token.tokens), 'link'), ...address]
    }
    case 'image':
      return /^data:image\/(?:png|jpeg|gif|webp);base64,[\w+/]+=*$/.test(token.href)
        ? { tag: 'img', props: { src: token.href, alt: token.text || 'Image' }, children: [] }
        : element('span', [`Image not loaded: ${token.text} ${clip(token.href, 200)}`], 'unloaded')
    case 'text':
      return token.tokens ? piecesOf(token.tokens) : withoutEntities(token.raw)
    case 'escape':
      return token.text
    default:
      return element(token.type === 'html' && token.block ? 'p' : 'span', [token.raw], 'plain')
  }
}

function tableOf({ header, rows }: Tokens.Table): Piece {
  const line = (cells: Tokens.TableCell[]): Piece =>
    element(
      'tr',
      cells.map((cell) => element(cell.header && cell.text ? 'th' : 'td', piecesOf(cell.tokens))),
    )
  return element('table', [element('thead', [line(header)]), element('tbody', rows.map(line))])
}

const entities = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", nbsp: '\u00a0' }

function withoutEntities(text: string): string {
  return text.replace(
    /&(amp|lt|gt|quot|#39|nbsp);/g,
    (_, name: keyof typeof entities) => entities[name],
  )
}
