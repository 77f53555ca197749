import { once } from 'node:events'
import { createServer } from 'node:http'
import { ask } from './ask.mjs'

export async function listen() {
  const server = createServer((req, res) => {
    let text = ''
    req.on('data', (chunk) => {
      text += chunk
    })
    req.on('end', async () => res.end(await ask(text)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { server, url: `http://127.0.0.1:${server.address().port}` }
}

if (process.argv[2] === 'serve') process.send((await listen()).url)
