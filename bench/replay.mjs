// Replay through the OpenAI SDK, against Polly.js, nock.back and a bare fetch stub.
import { join } from 'node:path'
import { child, inTurn, median, pairedRatio, ratio, scratch } from './measure.mjs'
import { recorders } from './recorders.mjs'

const dir = scratch()
const names = process.env.ONLY?.split(',') ?? Object.keys(recorders)

function recorded(name, ...work) {
  const args = ['replay-once.mjs', name, join(dir, [name, ...work].join('-')), ...work]
  const { baseURL } = child(...args)
  return () => child(...args, baseURL)
}
const middle = (samples, field) => median(samples.map((sample) => sample[field]))

const msOf = (samples) => samples.map(({ ms }) => ms)

async function race(title, ...work) {
  const samples = await inTurn(
    Object.fromEntries(names.map((name) => [name, recorded(name, ...work)])),
  )
  const times = names
    .slice(1)
    .map((name) => `${name} ${pairedRatio(msOf(samples[name]), msOf(samples.stub))}`)
  console.log(`${title}, against the stub's time: ${times.join(', ')}`)
}

await race('1,000 calls in 200 cassettes', 200, 5, 'json')
await race('200 streams of 500 events', 200, 1, 'stream')

const { small, large } = await inTurn({
  small: recorded('frozen-eval', 1, 1000, 'json'),
  large: recorded('frozen-eval', 1, 10_000, 'json'),
})
const perCall = (field) => ratio(middle(large, field) / 10, middle(small, field))
console.log(
  `10,000 calls in one cassette, per call, against 1,000: time ${perCall('ms')}, memory ${perCall('held')}`,
)
