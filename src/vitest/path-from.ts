import { relative, sep } from 'node:path'

/** A resolved path as the results have it: from the root, with forward slashes. */
export function pathFrom(root: string, file: string): string {
  // `relative` would resolve both again, for each of thousands of rows.
  const inside = file.startsWith(root) && file[root.length] === sep
  const path = inside ? file.slice(root.length + 1) : relative(root, file)
  return sep === '/' ? path : path.replaceAll(sep, '/')
}
