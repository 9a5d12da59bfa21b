import { Failure } from '../support/failure.ts';

export class AuthFailure extends Failure {
  readonly isTransient: boolean;

  constructor(problem: string, isTransient: boolean) {
    const advice = isTransient
      ? 'Run the job again.'
      : 'Check that the job\'s permissions have "id-token: write".';
    super('auth', `no OIDC token could be fetched: the token service ${problem}`, advice);
    this.isTransient = isTransient;
  }
}
