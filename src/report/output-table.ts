/** The one declaration of the built-in outputs. action.yml and the reference come from it. */
export const OUTPUTS = {
  ok: '`true` or `false`.',
  delivered:
    'Whether the request to `url` was taken: `yes`, `no` (not sent, blocked or refused) or `maybe`. Targets that differ give `maybe`.',
  'status-code': "The last reply's status. Empty when no reply came.",
  body: "The reply's text, decompressed and decoded. Empty when it is binary or over 1 MiB: see `output-file` then.",
  'output-file': 'Where the body was saved, if it was.',
  headers:
    "The reply's headers as JSON, with lower-case names. Repeats are joined by a comma; `set-cookie` is an array.",
  location: "The last reply's `Location`, made absolute.",
  attempts: 'The number of attempts made.',
  'duration-ms': 'The time of the whole step, waits included.',
  timing:
    "JSON with `dns`, `connect`, `tls`, `ttfb` and `total`: milliseconds from the last attempt's start, 0 for a phase that did not happen.",
  size: 'JSON with `headers` and `body`, in bytes. The body is counted after decompression.',
  certificate:
    'JSON with `subject`, `issuer`, `names`, `expires`, `days-left`, `fingerprint` and `tls-version`. Empty without a reply over TLS.',
  'delivery-id': 'The id that every attempt carried, when the request was signed or had an idempotency key.',
  'error-kind': 'Empty on success, else the kind of failure, such as `status` or `timeout`.',
  'error-message': 'Why the step failed, in one redacted line.',
  extracted: 'Every value from `extract` and `wait-extract`, as one JSON object of strings.',
  results:
    'A JSON array with an entry a target: `ok`, `delivered`, `status-code`, `attempts`, `duration-ms`, `error-kind`, and with `each-address` its `address`.',
} as const;

export type OutputName = keyof typeof OUTPUTS;
