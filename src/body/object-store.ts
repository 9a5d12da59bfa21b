import type { Inputs } from '../inputs/inputs.ts';
import type { Address } from '../request/address.ts';
import { headerValue, type Header } from '../request/headers.ts';
import { planTargets } from '../request/targets.ts';

const S3_HOST = /(^|\.)s3(-[\w-]+)?(\.(dualstack|vpce|[a-z-]+-\d+)){0,3}\.amazonaws\.com(\.cn)?\.?$/;

/** S3's presigned URLs of version 4 and version 2, and Google Cloud Storage's. One with an `Action` is for another AWS service. */
const PRESIGNED = [
  /[?&]X-Amz-Credential=[^&]*(\/|%2F)s3[\w-]*(\/|%2F)aws4_request/i,
  /^(?!.*[?&]Action=).*[?&]AWSAccessKeyId=/,
  /[?&]X-Goog-Signature=/i,
];

/** Whether the body will be kept as an object in S3 or a store like it, where a changed byte is a damaged file. */
export function goesToObjectStore(inputs: Inputs, headers: readonly Header[]): boolean {
  const isSigned = inputs.get('sign')?.toLowerCase() === 'aws-sigv4';
  const service = inputs.get('aws-service');
  const isStore = ({ hostname, path }: Address): boolean =>
    PRESIGNED.some((pattern) => pattern.test(path)) ||
    (isSigned && (service === undefined ? S3_HOST.test(hostname) : /^s3(-|$)/i.test(service)));
  const isAzureBlob = headerValue(headers, 'x-ms-blob-type') !== undefined;
  return isAzureBlob || (inputs.has('url') && planTargets(inputs).some(({ address }) => isStore(address)));
}
