import { FrozenEvalError } from '../../run/error.js'
import { type CallScope, guardedScope, hasSession } from '../session/active.js'
import { patch } from '../transports/patch.js'
import type { Foreign } from './call.js'

const calling = ['callFunction', 'callFunctionSync', 'streamFunction', 'streamFunctionSync']

/** BAML sends its requests from native code, so they would go out on replay, and unseen. */
export function guardBaml({ BamlRuntime }: Foreign): void {
  for (const method of calling.filter((one) => BamlRuntime?.prototype[one])) {
    patch<unknown, unknown[]>(BamlRuntime.prototype, method, (_, args, original) => {
      const scope = guardedScope()
      if (!scope || scope.recorder.policy.mode === 'live' || isInTool(scope))
        return original(...args)
      const name = String(args[0])
      throw scope.recorder.fail(
        new FrozenEvalError(
          'usage',
          `BAML would send ${name} from native code, which cannot be recorded. Send b.request.${name}() ` +
            `with fetch and read the reply with b.parse.${name}(), or wrap the call in tool().`,
        ),
      )
    })
  }
}

function isInTool(scope: CallScope): boolean {
  const around = hasSession(scope) ? scope.recorder.log.around(scope.parent) : []
  return around.some(({ stored }) => stored.kind === 'tool')
}
