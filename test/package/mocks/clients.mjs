import http from 'node:http'
import { text } from 'node:stream/consumers'

export const { SERVER: base, WORD: word } = process.env

export const clients = {
  fetch: async (path) => (await fetch(base + path)).text(),
  http: (path) =>
    new Promise((got, failed) => http.get(base + path, got).on('error', failed)).then(text),
}
