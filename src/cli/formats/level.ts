export function levelOf(severity: number): 'error' | 'warning' {
  return severity === 2 ? 'error' : 'warning';
}
