export function onlyReads(method: string): boolean {
  return method === 'GET' || method === 'HEAD';
}

export function isIdempotent(method: string): boolean {
  return ['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'TRACE'].includes(method);
}
