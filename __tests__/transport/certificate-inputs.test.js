import { X509Certificate } from 'node:crypto';
import { planCertificates } from '../../src/transport/tls/certificate-inputs.ts';
import { isRoot } from '../../src/transport/tls/trust.ts';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { inputsOf } from '../support/inputs.js';
import { fileOf, keyAs, openssl, PASSPHRASE, pkcs12Of } from './openssl.js';

const root = makeAuthority();
const client = makeCertificate({ issuer: root });
const encrypted = String(keyAs('pkcs8 -topk8', client));
const encryptedDer = fileOf(keyAs('pkcs8 -topk8 -outform DER', client));
const pkcs12 = fileOf(pkcs12Of(client));
const derOf = ({ cert }) => new X509Certificate(cert).raw;
const withKey = (key, passphrase) => ({
  'client-cert': client.cert,
  'client-key': key,
  'client-key-passphrase': passphrase,
});

function plan(raw) {
  const inputs = inputsOf(raw);
  return { ...planCertificates(inputs), faults: inputs.faults, masked: inputs.masked };
}

test.each([
  ['a DER file', fileOf(derOf(root))],
  ['DER as base64', derOf(root).toString('base64')],
  ["openssl's text with the PEM below", String(openssl('x509 -text -in', root.certFile))],
])('ca-cert may be %s', (_, value) => {
  expect(plan({ 'ca-cert': value })).toMatchObject({ faults: [], authorities: [root.cert] });
});

test.each([
  ['a key in the same text', { 'client-cert': client.key + client.cert }],
  [
    'DER files',
    { 'client-cert': fileOf(derOf(client)), 'client-key': fileOf(keyAs('ec -outform DER', client)) },
  ],
  ['an encrypted DER key', withKey(encryptedDer, PASSPHRASE)],
  ['an encrypted key as base64', withKey(btoa(encrypted), PASSPHRASE)],
  ...['aes256', 'des3'].map((cipher) => [
    `an old-style ${cipher} key with no line breaks`,
    withKey(String(keyAs(`ec -${cipher}`, client)).replaceAll('\n', ''), PASSPHRASE),
  ]),
])('the identity may come as %s', (_, raw) => {
  expect(plan(raw)).toMatchObject({ faults: [], identity: { cert: client.cert, key: client.key } });
});

test('a chain is put in order, and the key is masked', () => {
  const { identity, masked } = plan({ 'client-cert': root.cert + client.cert, 'client-key': client.keyFile });
  expect(identity.cert).toBe(client.cert + root.cert);
  expect(masked).toContain(client.key.split('\n')[1]);
});

test.each([
  [{ 'ca-cert': 'missing.pem' }, /^ca-cert: It is neither PEM text nor the path/],
  [{ 'ca-cert': tempFolder() }, /^ca-cert: .*it is a folder/],
  [{ 'ca-cert': fileOf('<html>') }, /^ca-cert: The file is neither PEM nor DER/],
  [{ 'ca-cert': fileOf('') }, /^ca-cert: The file is empty/],
  [{ 'ca-cert': pkcs12 }, /^ca-cert: .*no DER certificate/],
  [{ 'ca-cert': client.key }, /^ca-cert: It holds no certificate/],
  [{ 'ca-cert': root.cert.slice(0, 200) }, /^ca-cert: .*no END line/],
  [{ 'ca-cert': root.cert + root.cert.replace(/\n.*/, '') }, /^ca-cert: Certificate 2 in it is damaged/],
  [withKey(undefined), /^client-key: It is empty/],
  [withKey(client.cert), /^client-key: It holds no private key/],
  [withKey(root.key), /^client-key: It is not the key of client-cert/],
  [withKey(client.key.replace(/\n.*/, '')), /^client-key: The key is damaged/],
  [withKey(encrypted), /^client-key-passphrase: It is empty/],
  [withKey(encryptedDer), /^client-key-passphrase: It is empty/],
  [withKey(encrypted, 'wrong'), /^client-key-passphrase: It does not open/],
  [{ 'client-cert': pkcs12 }, /^client-key-passphrase: It is empty/],
  [{ 'client-cert': pkcs12, 'client-key-passphrase': 'wrong' }, /^client-key-passphrase: It does not open/],
  [{ 'client-cert': pkcs12, 'client-key': client.key }, /^client-key: .*has its own key/],
])('a fault names its input and its cause (%#)', (raw, fault) => {
  expect(plan(raw).faults).toEqual([expect.stringMatching(fault)]);
});

test("of Windows' store, only roots are trusted", () => {
  expect([root, makeAuthority('Intermediate', root)].map(({ cert }) => isRoot(cert))).toEqual([true, false]);
});
