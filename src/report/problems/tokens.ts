import type { Explanations } from './explanation.ts';

export const TOKEN_PROBLEMS = {
  'no-oidc-permission': () => [
    'nothing was sent, because this job cannot ask for an OIDC token',
    'Add "id-token: write" to its permissions; a pull request from a fork never gets one.',
  ],
  'no-token'({ inner, isTransient }, explain) {
    const what = !inner
      ? 'sent no token'
      : `${inner.name === 'answered' ? '' : 'cannot be reached: '}${explain(inner)[0]}`;
    return [
      `no OIDC token could be fetched: the token service ${what}`,
      isTransient ? 'Run the job again.' : 'Check that the job\'s permissions have "id-token: write".',
    ];
  },
} satisfies Partial<Explanations>;
