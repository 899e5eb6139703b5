/** No scale's name has a dot or a slash. */
export function isScalePath(scale: string | undefined): scale is string {
  return scale !== undefined && /[./\\]/.test(scale);
}
