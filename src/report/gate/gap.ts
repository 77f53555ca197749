/** Something that the base measured and this run does not. */
export interface Gap {
  message: string
  /** It could hide harm to a suite, and is this branch's doing. */
  fails?: boolean
}

export const intended = 'If that is intended, pass --allow coverage'
