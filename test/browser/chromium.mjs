import { existsSync } from 'node:fs'
import { chromium } from 'playwright-core'

/** The machine's own Chromium, which can reach nothing but loopback. */
export function launch() {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? ['/usr/bin/chromium', '/usr/bin/google-chrome'].find(existsSync),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  })
}
