import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import tls, {
  type SecureContext,
  type SecureContextOptions,
  type SecureVersion,
  type TLSSocket,
} from 'node:tls';
import { errorCode } from '../../support/failure.ts';

export type Identity = Pick<SecureContextOptions, 'cert' | 'key' | 'pfx' | 'passphrase'>;

export interface TlsSettings {
  /** From `ca-cert`, as PEM. */
  readonly authorities?: readonly string[] | undefined;
  readonly identity?: Identity | undefined;
  readonly minVersion: SecureVersion;
  readonly insecure: boolean;
  readonly extraAuthoritiesFile: string | undefined;
}

/**
 * The TLS contexts of a step, shared by all its connections. Reading a CA store takes longer than a handshake,
 * so trust starts with the likeliest authorities (`ca-cert`, else Node's) and widens to all when those fail.
 */
export class Trust {
  readonly settings: TlsSettings;
  #authorities: readonly string[] | undefined;
  #isWidest = false;
  readonly #contexts = new Map<boolean, SecureContext>();

  constructor(settings: TlsSettings) {
    this.settings = settings;
    this.#authorities = settings.insecure ? [] : settings.authorities;
  }

  context(withIdentity: boolean): SecureContext {
    const identity = withIdentity ? this.settings.identity : undefined;
    const context =
      this.#contexts.get(Boolean(identity)) ??
      tls.createSecureContext({
        ...identity,
        minVersion: this.settings.minVersion,
        // As in curl, `ca-cert` may be an intermediate or the server's own certificate.
        ...(this.#authorities && { ca: [...this.#authorities], allowPartialTrustChain: true }),
      });
    this.#contexts.set(Boolean(identity), context);
    return context;
  }

  /** After this, `context` gives a new context if there were more authorities to trust. */
  widen(): void {
    if (this.#isWidest) return;
    this.#isWidest = true;
    const system = systemAuthorities();
    const { authorities = [], identity } = this.settings;
    // A PKCS#12 file with a chain makes Node 20 forget NODE_EXTRA_CA_CERTS.
    if (system.length + authorities.length === 0 && !identity?.pfx) return;
    this.#authorities = [...new Set([...authorities, ...this.#defaults(), ...system])];
    this.#contexts.clear();
  }

  /**
   * With partial chains allowed, OpenSSL gives a certificate that came alone the code of an unknown CA. This gives
   * it its own code back. Only a failure under the widest trust is reported, so no other handshake pays for it.
   */
  explaining(socket: TLSSocket): TLSSocket {
    if (!this.#isWidest) return socket;
    let isAlone = false;
    return socket
      .prependOnceListener('secure', () => (isAlone = !socket.getPeerCertificate(true).issuerCertificate))
      .once('error', (error: NodeJS.ErrnoException) => {
        if (isAlone && errorCode(error) === 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY')
          error.code = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
      });
  }

  #defaults(): readonly string[] {
    const { getCACertificates, rootCertificates } = tls as Partial<typeof tls>;
    if (getCACertificates) return getCACertificates('default');
    const { extraAuthoritiesFile: file } = this.settings;
    try {
      return [...(rootCertificates ?? []), ...(file ? [readFileSync(file, 'utf8')] : [])];
    } catch {
      // Node has warned of that file already.
      return rootCertificates ?? [];
    }
  }
}

function systemAuthorities(): string[] {
  // Node 20 cannot read the system's store.
  const all = 'getCACertificates' in tls ? tls.getCACertificates('system') : [];
  // Windows lists the intermediates that it has merely seen too, and here each would count as a root.
  return sep === '\\' ? all.filter(isRoot) : all;
}

export function isRoot(pem: string): boolean {
  const { subject, issuer } = new X509Certificate(pem);
  return subject === issuer;
}
