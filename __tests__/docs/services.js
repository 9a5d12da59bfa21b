// What each deploy service takes and answers. It is written from the service's documentation, not from the recipe.
//   heading            where the recipe is, if not under the service's name
//   trigger, accepted  the request that starts a deploy, and its reply
//   sent               what that request must carry
//   follow, following  the request that tells the state, and the headers that it must carry
//   before             the state until the trigger arrives
//   pending, done      the states of a deploy that succeeds
//   failed             the states in which a deploy has failed; a service that reports none has its app asked instead
//   replyWith          makes the reply from a state, where that is more than a 200 with the state as its body
//   others             further routes
import { SHA } from './job.js';
import { sequence } from './stand-ins.js';

const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
const statuses = (...names) => names.map((status) => ({ status }));
const stage = (name, status, is_skipped = false) => ({
  result: { latest_stage: { name, status }, is_skipped },
});
const phases = (...names) => names.map((phase) => ({ deployment: { id: 'dep-7', phase } }));
const workflowRun = (status, conclusion = null) => ({ status, conclusion });
const at = (minute) => `2026-01-01T10:${minute}:00Z`;

/** The sync ends at minute 20, so a health from before then is the old version's. */
function sync(phase, health, reconciled) {
  const operationState = phase && { phase, finishedAt: phase === 'Running' ? undefined : at(20) };
  return {
    metadata: { name: 'my-app' },
    status: { operationState, reconciledAt: at(reconciled), health: { status: health } },
  };
}

/** The app already runs this commit, as it does on a re-run. Only `time` tells the two deploys apart. */
function askTheApp(time) {
  const before = { commit: SHA, [time]: at(10) };
  return {
    follow: 'GET app.example.com/version.json',
    before,
    pending: [before, { commit: '0ddba11', [time]: at(15) }],
    done: { commit: SHA, [time]: at(20) },
  };
}

/** An earlier deploy of this commit failed, and another commit is queued behind this one. */
function renderDeploys(status) {
  const deploy = (id, status, createdAt = new Date()) => ({ deploy: { commit: { id }, status, createdAt } });
  return [
    deploy('0ddba11', 'queued'),
    deploy(SHA, status),
    deploy(SHA, 'build_failed', new Date(Date.now() - 600_000)),
  ];
}

/** Dokploy lists a deploy only when it leaves the queue. Until then the latest is an earlier one. */
const dokployDeploys = (...states) => [
  ...states.map((status) => ({ status, createdAt: at(20) })),
  { status: 'error', createdAt: at(15) },
  { status: 'done', createdAt: at(10) },
];

const HEROKU = { authorization: 'Bearer heroku-key', accept: 'application/vnd.heroku+json; version=3' };
const AZURE_DEPLOYMENT =
  'management.azure.com/subscriptions/sub-1/resourcegroups/my-app/providers/Microsoft.Resources/deployments/run-9001';
const TEMPLATE = { properties: { mode: 'Incremental', template: { resources: [] } } };

export const SERVICES = {
  Vercel: {
    heading: 'Deploy services',
    secrets: { DEPLOY_HOOK: 'https://api.vercel.com/v1/integrations/deploy/prj_1/hook-key' },
    trigger: 'POST api.vercel.com/v1/integrations/deploy/prj_1/hook-key',
    accepted: { status: 201, body: { job: { id: 'job-1', state: 'PENDING' } } },
    sent: { text: '' },
    ...askTheApp('builtAt'),
  },
  Netlify: {
    heading: 'Deploy services',
    secrets: { DEPLOY_HOOK: 'https://api.netlify.com/build_hooks/hook-key' },
    trigger: 'POST api.netlify.com/build_hooks/hook-key',
    accepted: { status: 200 },
    sent: { text: '' },
    ...askTheApp('builtAt'),
  },
  Render: {
    secrets: { RENDER_API_KEY: 'render-key' },
    vars: { RENDER_SERVICE_ID: 'srv-1' },
    trigger: 'POST api.render.com/v1/services/srv-1/deploys',
    // This is the reply when another deploy is running. It has no body.
    accepted: { status: 202 },
    sent: { headers: { authorization: 'Bearer render-key' }, json: { commitId: SHA } },
    follow: 'GET api.render.com/v1/services/srv-1/deploys',
    following: { authorization: 'Bearer render-key' },
    replyWith: (status, { query }) => ({
      body: renderDeploys(status).filter(
        ({ deploy }) => deploy.createdAt > new Date(query.createdAfter ?? 0),
      ),
    }),
    pending: ['queued', 'build_in_progress', 'pre_deploy_in_progress', 'update_in_progress'],
    done: 'live',
    failed: ['build_failed', 'pre_deploy_failed', 'update_failed', 'canceled', 'deactivated'],
  },
  'Cloudflare Pages': {
    secrets: {
      PAGES_DEPLOY_HOOK: 'https://api.cloudflare.com/client/v4/pages/webhooks/deploy_hooks/hook-key',
      CLOUDFLARE_API_TOKEN: 'pages-token',
    },
    vars: { CLOUDFLARE_ACCOUNT_ID: 'account-1' },
    trigger: 'POST api.cloudflare.com/client/v4/pages/webhooks/deploy_hooks/hook-key',
    accepted: { body: { success: true, result: { id: 'f64788e9' } } },
    sent: { text: '' },
    follow: 'GET api.cloudflare.com/client/v4/accounts/account-1/pages/projects/my-app/deployments/f64788e9',
    following: { authorization: 'Bearer pages-token' },
    pending: [stage('queued', 'idle'), stage('build', 'success'), stage('deploy', 'active')],
    done: stage('deploy', 'success'),
    failed: [stage('build', 'failure'), stage('queued', 'canceled'), stage('queued', 'idle', true)],
  },
  Coolify: {
    secrets: { COOLIFY_TOKEN: '3|coolify-token' },
    vars: { COOLIFY_APP: 'app-1' },
    trigger: 'POST coolify.example.com/api/v1/deploy',
    // A deploy is already queued, so a request that is not forced gets an id that is never stored.
    accepted: ({ query }) => ({
      body: {
        deployments: [{ resource_uuid: 'app-1', deployment_uuid: query.force === 'true' ? 'dep-7' : 'lost' }],
      },
    }),
    sent: { headers: { authorization: 'Bearer 3|coolify-token' }, query: { uuid: 'app-1' } },
    follow: 'GET coolify.example.com/api/v1/deployments/dep-7',
    following: { authorization: 'Bearer 3|coolify-token' },
    pending: statuses('queued', 'in_progress'),
    done: { status: 'finished' },
    failed: statuses('failed', 'cancelled-by-user'),
  },
  Dokploy: {
    secrets: { DOKPLOY_API_KEY: 'dokploy-key' },
    vars: { DOKPLOY_APP_ID: 'app-1' },
    trigger: 'POST dokploy.example.com/api/application.deploy',
    accepted: { status: 200 },
    sent: { headers: { 'x-api-key': 'dokploy-key' }, json: { applicationId: 'app-1' } },
    others: () => ({
      'POST dokploy.example.com/api/deploy/hook-key': {
        status: 301,
        body: { message: 'Watch Paths Not Match' },
      },
    }),
    follow: 'GET dokploy.example.com/api/deployment.all',
    following: { 'x-api-key': 'dokploy-key' },
    replyWith: (body, { query }) => (query.applicationId === 'app-1' ? { body } : { status: 400 }),
    before: dokployDeploys(),
    pending: [dokployDeploys(), dokployDeploys('running')],
    done: dokployDeploys('done'),
    failed: [dokployDeploys('error'), dokployDeploys('cancelled')],
  },
  Portainer: {
    secrets: { PORTAINER_WEBHOOK: 'https://portainer.example.com/api/stacks/webhooks/hook-key' },
    trigger: 'POST portainer.example.com/api/stacks/webhooks/hook-key',
    accepted: { status: 202, body: { stackId: 3 } },
    sent: { text: '' },
    ...askTheApp('startedAt'),
  },
  Watchtower: {
    secrets: { WATCHTOWER_TOKEN: 'watchtower-token' },
    trigger: 'POST watchtower.example.com/v1/update',
    accepted: { status: 200 },
    // A request that names no image is dropped, with a 200, while another update is running.
    sent: { headers: { authorization: 'Bearer watchtower-token' }, query: { image: 'ghcr.io/acme/my-app' } },
    ...askTheApp('startedAt'),
  },
  DigitalOcean: {
    secrets: { DIGITALOCEAN_TOKEN: 'ocean-token' },
    vars: { DIGITALOCEAN_APP_ID: 'app-1' },
    trigger: 'POST api.digitalocean.com/v2/apps/app-1/deployments',
    accepted: { body: phases('PENDING_BUILD')[0] },
    sent: { headers: { authorization: 'Bearer ocean-token' }, json: {} },
    follow: 'GET api.digitalocean.com/v2/apps/app-1/deployments/dep-7',
    following: { authorization: 'Bearer ocean-token' },
    pending: phases('PENDING_BUILD', 'BUILDING', 'PENDING_DEPLOY', 'DEPLOYING'),
    done: phases('ACTIVE')[0],
    failed: phases('ERROR', 'CANCELED', 'SUPERSEDED'),
  },
  Heroku: {
    secrets: { HEROKU_API_KEY: 'heroku-key' },
    trigger: 'POST api.heroku.com/apps/my-app/builds',
    accepted: { status: 201, body: { id: 'build-7', status: 'pending', release: null } },
    sent: {
      headers: HEROKU,
      json: { source_blob: { url: `https://github.com/acme/shop/archive/${SHA}.tar.gz` } },
    },
    others: () => ({
      'GET api.heroku.com/apps/my-app/builds/build-7': sequence(
        { body: { status: 'pending', release: null } },
        { body: { status: 'succeeded', release: { id: 'release-8' } } },
      ),
    }),
    follow: 'GET api.heroku.com/apps/my-app/releases/release-8',
    following: HEROKU,
    pending: statuses('pending'),
    done: { status: 'succeeded' },
    failed: statuses('failed'),
  },
  'GitHub Actions': {
    secrets: { DISPATCH_TOKEN: 'dispatch-token' },
    trigger: 'POST api.github.com/repos/acme/my-app/actions/workflows/deploy.yml/dispatches',
    accepted: ({ json }) =>
      json.return_run_details ? { body: { workflow_run_id: 22045119876 } } : { status: 204 },
    sent: { headers: { authorization: 'Bearer dispatch-token' }, json: { ref: 'main' } },
    follow: 'GET api.github.com/repos/acme/my-app/actions/runs/22045119876',
    following: { authorization: 'Bearer dispatch-token' },
    pending: ['queued', 'waiting', 'in_progress'].map((status) => workflowRun(status)),
    done: workflowRun('completed', 'success'),
    failed: ['failure', 'cancelled', 'skipped', 'startup_failure'].map((end) =>
      workflowRun('completed', end),
    ),
  },
  'Azure App Service': {
    secrets: { AZURE_DEPLOY_PASSWORD: 'deploy-password' },
    vars: { AZURE_DEPLOY_USER: '$my-app' },
    files: { 'app.zip': 'PK the archive' },
    trigger: 'POST my-app.scm.azurewebsites.net/api/zipdeploy',
    accepted: ({ headers }) => ({
      status: 202,
      headers: { Location: `https://${headers.host}/api/deployments/latest?deployer=ZipDeploy` },
    }),
    sent: {
      headers: { authorization: basic('$my-app:deploy-password') },
      query: { isAsync: 'true' },
      text: 'PK the archive',
    },
    follow: 'GET my-app.scm.azurewebsites.net/api/deployments/latest',
    following: { authorization: basic('$my-app:deploy-password') },
    replyWith: (body, { url }) =>
      body.status < 3 ? { status: 202, headers: { Location: url }, body } : { body },
    pending: statuses(0, 1, 2),
    done: { status: 4 },
    failed: statuses(3),
  },
  Jenkins: {
    secrets: { JENKINS_API_TOKEN: 'jenkins-token' },
    vars: { JENKINS_USER: 'ci' },
    trigger: 'POST jenkins.example.com/job/my-app/buildWithParameters',
    accepted: { status: 201, headers: { Location: '/queue/item/31/' } },
    sent: { headers: { authorization: basic('ci:jenkins-token') }, form: { COMMIT: SHA } },
    others: () => ({
      'GET jenkins.example.com/queue/item/31/api/json': sequence(
        { body: { why: 'In the quiet period.' } },
        { body: { cancelled: false, executable: null } },
        { body: { cancelled: false, executable: { number: 12 } } },
      ),
    }),
    follow: 'GET jenkins.example.com/job/my-app/12/api/json',
    following: { authorization: basic('ci:jenkins-token') },
    pending: [null, 'SUCCESS'].map((result) => ({ building: true, result })),
    done: { building: false, result: 'SUCCESS' },
    failed: ['FAILURE', 'UNSTABLE', 'ABORTED', 'NOT_BUILT'].map((result) => ({ building: false, result })),
  },
  GitLab: {
    secrets: { GITLAB_TRIGGER_TOKEN: 'trigger-token', GITLAB_READ_TOKEN: 'read-token' },
    vars: { GITLAB_PROJECT_ID: '42' },
    trigger: 'POST gitlab.com/api/v4/projects/42/trigger/pipeline',
    accepted: ({ form }) =>
      Object.keys(form).some((name) => name.startsWith('variables['))
        ? { status: 400, body: { message: 'This project allows nobody to set pipeline variables.' } }
        : { status: 201, body: { id: 257, iid: 3, status: 'created' } },
    sent: { form: { token: 'trigger-token', ref: 'main', 'inputs[commit]': SHA } },
    follow: 'GET gitlab.com/api/v4/projects/42/pipelines/257',
    following: { authorization: 'Bearer read-token' },
    pending: statuses('pending', 'running'),
    done: { status: 'success' },
    failed: statuses('failed', 'canceled', 'skipped', 'manual'),
  },
  'Argo CD': {
    secrets: { ARGOCD_TOKEN: 'argo-token' },
    trigger: 'POST argocd.example.com/api/v1/applications/my-app/sync',
    accepted: { body: { operation: { sync: {} } } },
    sent: { headers: { authorization: 'Bearer argo-token' }, json: {} },
    follow: 'GET argocd.example.com/api/v1/applications/my-app',
    following: { authorization: 'Bearer argo-token' },
    pending: [
      sync(undefined, 'Degraded', 10),
      sync('Running', 'Healthy', 15),
      sync('Succeeded', 'Degraded', 15),
      ...Array(3).fill(sync('Succeeded', 'Healthy', 15)),
      sync('Succeeded', 'Progressing', 20),
    ],
    done: sync('Succeeded', 'Healthy', 20),
    failed: [sync('Failed', 'Healthy', 15), sync('Error', 'Healthy', 15), sync('Succeeded', 'Degraded', 20)],
  },
  DeployHQ: {
    secrets: { DEPLOYHQ_API_KEY: 'deployhq-key' },
    vars: { DEPLOYHQ_ACCOUNT: 'acme', DEPLOYHQ_EMAIL: 'ci@example.com', DEPLOYHQ_SERVER: '4e22d4c9' },
    trigger: 'POST acme.deployhq.com/projects/my-app/deployments',
    accepted: { status: 201, body: { identifier: 'b5d0d157', status: 'pending' } },
    sent: {
      headers: { authorization: basic('ci@example.com:deployhq-key'), accept: 'application/json' },
      json: { deployment: { parent_identifier: '4e22d4c9', start_revision: '', end_revision: SHA } },
    },
    follow: 'GET acme.deployhq.com/projects/my-app/deployments/b5d0d157',
    following: { authorization: basic('ci@example.com:deployhq-key'), accept: 'application/json' },
    pending: statuses('pending', 'running'),
    done: { status: 'completed' },
    failed: statuses('failed', 'cancelled'),
  },
  'Azure Resource Manager': {
    secrets: { AZURE_CLIENT_SECRET: 'azure~secret' },
    vars: { AZURE_TENANT_ID: 'tenant-1', AZURE_CLIENT_ID: 'client-1', AZURE_SUBSCRIPTION_ID: 'sub-1' },
    files: { 'deployment.json': JSON.stringify(TEMPLATE) },
    others: () => ({
      'POST login.microsoftonline.com/tenant-1/oauth2/v2.0/token': ({ form }) =>
        `${form.grant_type} ${form.client_id} ${form.client_secret}` ===
        'client_credentials client-1 azure~secret'
          ? { body: { token_type: 'Bearer', access_token: 'azure-token' } }
          : { status: 401 },
    }),
    trigger: `PUT ${AZURE_DEPLOYMENT}`,
    accepted: ({ headers }) => ({
      status: 201,
      headers: {
        'Azure-AsyncOperation': `https://${headers.host}/operationStatuses/7?api-version=2021-04-01`,
      },
    }),
    sent: {
      headers: { authorization: 'Bearer azure-token' },
      query: { 'api-version': '2021-04-01' },
      json: TEMPLATE,
    },
    follow: 'GET management.azure.com/operationStatuses/7',
    following: { authorization: 'Bearer azure-token' },
    pending: statuses('Accepted', 'Running'),
    done: { status: 'Succeeded' },
    failed: statuses('Failed', 'Canceled'),
  },
};
