import { fork } from 'node:child_process'
import { once } from 'node:events'
import { listen } from './server.mjs'

export default async function setup({ provide }) {
  const { server, url } = await listen()
  const child = fork('server.mjs', ['serve'])
  provide('servers', { main: url, child: (await once(child, 'message'))[0] })
  return () => {
    server.close().closeAllConnections()
    child.kill()
  }
}
