import { errorCode, errorText } from '../../support/failure.ts';

const UNKNOWN_ISSUER = /^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|SELF_SIGNED|^CERT_SIGNATURE_FAILURE$/;

/** OpenSSL's codes for each way in which a handshake goes wrong. The first that matches counts. */
const FAULTS = {
  'lone-certificate': /^UNABLE_TO_VERIFY_LEAF_SIGNATURE$/,
  'self-signed': /^DEPTH_ZERO_SELF_SIGNED/,
  'unknown-issuer': UNKNOWN_ISSUER,
  expired: /^CERT_HAS_EXPIRED/,
  'not-yet-valid': /^CERT_NOT_YET_VALID/,
  'other-name': /ALTNAME_INVALID/,
  'not-tls': /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/,
  'old-version': /PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/,
  'identity-wanted': /CERTIFICATE_REQUIRED/,
  'identity-refused': /ALERT_(UNKNOWN_CA|\w*CERTIFICATE|ACCESS_DENIED|DECRYPT)/,
  'handshake-refused': /HANDSHAKE_FAILURE/,
};

export type TlsFault = keyof typeof FAULTS;

/** Whether trusting more authorities could help. */
export function isUnknownIssuer(error: unknown): boolean {
  return UNKNOWN_ISSUER.test(errorCode(error));
}

export function tlsFaultOf(error: unknown): TlsFault | undefined {
  // A failed write has the code EPROTO, and OpenSSL's reason only in its text.
  const code =
    errorCode(error) === 'EPROTO' ? errorText(error).toUpperCase().replaceAll(' ', '_') : errorCode(error);
  return (Object.keys(FAULTS) as TlsFault[]).find((fault) => FAULTS[fault].test(code));
}
