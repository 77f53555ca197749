const week = 7 * 86_400_000
const RealDate = Date

globalThis.Date = class extends RealDate {
  constructor(...args) {
    super(...(args.length > 0 ? args : [RealDate.now() + week]))
  }
  static now() {
    return RealDate.now() + week
  }
}
