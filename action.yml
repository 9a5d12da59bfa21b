# Generated from src/inputs/table.ts by `npm run generate`.
name: Hookline
description: Trigger deploy hooks, post signed webhooks and gate a release on its health.
branding:
  icon: anchor
  color: blue
inputs:
  url:
    description: Required. An http:// or https:// URL; or tcp://, postgres://, mysql://, redis:// or grpc:// to check a service. Several lines are several targets.
    required: true
  method:
    description: 'Any HTTP method. Default: GET, or POST with a body or an HMAC `sign`.'
    required: false
  query:
    description: Pairs that are encoded and appended to the URL's own query.
    required: false
  headers:
    description: Request headers as pairs. They override the default headers.
    required: false
  body:
    description: The request body as text.
    required: false
  body-file:
    description: A file to stream as the request body. On the command line, `-` is stdin.
    required: false
  files:
    description: 'Multipart files as `field: path` pairs, with optional `;type=` and `;filename=`. A path may be a glob.'
    required: false
  field-types:
    description: 'Pairs such as `meta: application/json`, which give multipart text fields a `Content-Type`.'
    required: false
  body-mode:
    description: 'How the body is read and sent: `auto`, `json`, `form`, `multipart` or `raw`. Default: `auto`.'
    required: false
  expand-env:
    description: Environment variables whose `${NAME}` is replaced, escaped for where it stands. The safe way to send a commit message.
    required: false
  bearer-token:
    description: 'Sent as `Authorization: Bearer`.'
    required: false
  username:
    description: The name for Basic authentication, or `name:password`.
    required: false
  password:
    description: The password for Basic authentication.
    required: false
  auth-scheme:
    description: "How `username` and `password` are used: `basic`, or `digest` to answer the server's challenge. Default: `basic`."
    required: false
  token-url:
    description: An OAuth 2 token endpoint. Its `access_token` is sent as the bearer.
    required: false
  token-params:
    description: "Pairs that are posted to `token-url`. With `oidc-audience`, `{oidc}` is the job's token. Default: `grant_type: client_credentials`."
    required: false
  oidc-audience:
    description: "Sends the job's OIDC token for this audience as the bearer. Needs `id-token: write`."
    required: false
  sign:
    description: 'Signs the request: `github`, `standard-webhooks`, `stripe`, `slack`, `hmac-sha1`, `hmac-sha256`, `hmac-sha512` or `aws-sigv4`.'
    required: false
  sign-secret:
    description: The signing key. Several lines sign with each key, where the scheme can carry that.
    required: false
  sign-content:
    description: 'For `hmac-*`: what is signed. May use `{body}`, `{timestamp}`, `{timestamp-ms}`, `{id}`, `{method}` and `{path}`. Default: `{body}`.'
    required: false
  sign-headers:
    description: 'For `hmac-*`: the headers to send, as pairs. May use `{hex}`, `{base64}` and the placeholders of `sign-content` but `{body}`. Default: `X-Signature: sha256={hex}`, with the chosen algorithm.'
    required: false
  sign-query:
    description: As `sign-headers`, but added to the query. Given alone, it replaces the default header.
    required: false
  aws-service:
    description: 'For `aws-sigv4`: the service name. Default: from the host name.'
    required: false
  aws-region:
    description: 'For `aws-sigv4`: the region. Default: from the host name, else `AWS_REGION`.'
    required: false
  idempotency-key:
    description: Sent as `Idempotency-Key`; `auto` makes a UUID. It says that the receiver drops duplicates, so a POST may be retried.
    required: false
  retries:
    description: 'Attempts after the first, or `unlimited`. Default: `3`.'
    required: false
  retry-on:
    description: 'What is tried again: any of `safe`, `transient`, `all`, error kinds and statuses. Default: `transient` (`all` with `wait`), but `safe` for a POST or PATCH with no `idempotency-key`.'
    required: false
  retry-delay:
    description: 'The first wait between attempts. Default: `1s`.'
    required: false
  retry-backoff:
    description: 'The factor between waits. Growing waits vary by 20% either way. Default: `2`, or `1` when `retry-delay` is given.'
    required: false
  retry-max-delay:
    description: 'The cap on a growing wait. Default: `30s`, or `retry-delay` if that is longer.'
    required: false
  connect-timeout:
    description: 'The limit for DNS, TCP, proxy tunnel and TLS together, or `none`. Default: `10s`.'
    required: false
  timeout:
    description: 'The limit for one attempt, to the last byte and redirects included, or `none`. Default: `30s`; `10s` with `wait`; 30 s without progress when a file is sent or saved.'
    required: false
  delay:
    description: A pause before the first request.
    required: false
  total-timeout:
    description: 'The limit for the whole step. Default: `none`.'
    required: false
  fail-on-status:
    description: 'Statuses that fail the step; `false` lets every status pass. Default: every status outside 2xx.'
    required: false
  expect-status:
    description: The only statuses that pass.
    required: false
  expect:
    description: Checks that must all hold, one a line, such as `$.state == live`.
    required: false
  abort-if:
    description: Checks, one a line. If any holds, the step fails with no further attempt.
    required: false
  extract:
    description: 'Pairs such as `id: $.deploy.id`. Each becomes a step output.'
    required: false
  wait:
    description: Probes until the status and every check hold, for this long at most.
    required: false
  wait-interval:
    description: 'The pause between probes. Default: `1s`.'
    required: false
  wait-successes:
    description: 'Passes needed in a row. Default: `1`.'
    required: false
  wait-hold:
    description: Once a target is ready, goes on probing it for this long. A failure then fails the step.
    required: false
  wait-tolerance:
    description: 'Failed probes that `wait-hold` forgives: a count, or a share such as `5%`. Default: `0`.'
    required: false
  wait-for:
    description: '`up`, or `down` to wait until the connection is refused or the name is gone. Default: `up`.'
    required: false
  each-address:
    description: "Makes every address behind the host's name a target of its own. Default: `false`."
    required: false
  concurrency:
    description: 'Requests in flight at once across targets. Default: `16`.'
    required: false
  wait-url:
    description: 'What is probed once the request to `url` has passed: URLs, a path, or `location`. `{name}` is a value from `extract`.'
    required: false
  wait-until:
    description: The probe's checks. `SUBJECT changes` compares with a probe made before the trigger.
    required: false
  wait-headers:
    description: The probe's own headers.
    required: false
  wait-extract:
    description: As `extract`, from the last probe.
    required: false
  follow-redirects:
    description: 'Whether redirects are followed. Default: `true`.'
    required: false
  post-302:
    description: 'What a 302 to anything but GET or HEAD means: `fail`, `get` or `resend`. Default: `fail`.'
    required: false
  max-redirects:
    description: 'The most redirects in one attempt. Default: `10`.'
    required: false
  trusted-origins:
    description: Other origins that may receive credentials and the body after a redirect.
    required: false
  ca-cert:
    description: 'A CA to trust beside the default ones: PEM text, or a PEM or DER file.'
    required: false
  client-cert:
    description: 'The client certificate: PEM text, or a PEM or PKCS#12 file.'
    required: false
  client-key:
    description: "The client certificate's key: PEM text or a file."
    required: false
  client-key-passphrase:
    description: The passphrase of the key or the PKCS#12 file.
    required: false
  tls-min-version:
    description: 'The oldest TLS version accepted: `1.2` or `1.3`. Default: `1.2`.'
    required: false
  insecure:
    description: 'Skips certificate verification, with a warning. Default: `false`.'
    required: false
  resolve:
    description: Lines of `host:port:address` that replace DNS. SNI and `Host` keep the name.
    required: false
  proxy:
    description: 'An http://, https://, socks5:// or socks5h:// proxy, or `none`. Default: from `https_proxy`, `http_proxy` and `no_proxy`.'
    required: false
  http-version:
    description: '`1.1`, or `2` for HTTP/2, over TLS or in the clear. Default: `1.1`.'
    required: false
  unix-socket:
    description: A socket to connect to. `url` still gives the host and the path.
    required: false
  reuse-connections:
    description: "Lets a target's first GET or HEAD use a connection that another target has finished with. Default: `true`."
    required: false
  cookie-jar:
    description: A cookie file in curl's format, read before and written after.
    required: false
  output-file:
    description: Saves the body here; ending in `/`, the name comes from the URL. Only a complete reply that passed replaces the file.
    required: false
  decompress:
    description: 'Undoes `Content-Encoding`. `false` keeps the bytes as they came. Default: `true`, but `false` for a saved file named as the coding is, such as `.gz`.'
    required: false
  max-response-size:
    description: 'The largest body accepted, after decompression, or `none`. Default: `100MiB`, or `none` with `output-file`.'
    required: false
  mask:
    description: 'What to mask: `body` and names from `extract`. No reply text is printed then.'
    required: false
  log:
    description: 'How much is logged: `quiet`, `normal` or `verbose`. Default: `normal`, or `verbose` when the runner is in debug mode.'
    required: false
  summary:
    description: 'When a job summary is written: `always`, `failure` or `never`. Default: `failure`.'
    required: false
  dry-run:
    description: 'Checks the inputs and prints the request, redacted. Nothing is sent. Default: `false`.'
    required: false
outputs:
  ok:
    description: '`true` or `false`.'
  delivered:
    description: 'Whether the request to `url` was taken: `yes`, `no` (not sent, blocked or refused) or `maybe`. Targets that differ give `maybe`.'
  status-code:
    description: The last reply's status. Empty when no reply came.
  body:
    description: "The reply's text, decompressed and decoded. Empty when it is binary or over 1 MiB: see `output-file` then."
  output-file:
    description: Where the body was saved, if it was.
  headers:
    description: The reply's headers as JSON, with lower-case names. Repeats are joined by a comma; `set-cookie` is an array.
  location:
    description: The last reply's `Location`, made absolute.
  attempts:
    description: The number of attempts made.
  duration-ms:
    description: The time of the whole step, waits included.
  timing:
    description: "JSON with `dns`, `connect`, `tls`, `ttfb` and `total`: milliseconds from the last attempt's start, 0 for a phase that did not happen."
  size:
    description: JSON with `headers` and `body`, in bytes. The body is counted after decompression.
  certificate:
    description: JSON with `subject`, `issuer`, `names`, `expires`, `days-left`, `fingerprint` and `tls-version`. Empty without a reply over TLS.
  delivery-id:
    description: The id that every attempt carried, when the request was signed or had an idempotency key.
  error-kind:
    description: Empty on success, else the kind of failure, such as `status` or `timeout`.
  error-message:
    description: Why the step failed, in one redacted line.
  extracted:
    description: Every value from `extract` and `wait-extract`, as one JSON object of strings.
  results:
    description: 'A JSON array with an entry a target: `ok`, `delivered`, `status-code`, `attempts`, `duration-ms`, `error-kind`, and with `each-address` its `address`.'
runs:
  using: node24
  main: dist/action/index.js
