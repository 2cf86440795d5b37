import { atlasConnector } from './atlas/atlas-connector.js';
import type { Connector } from './connector.js';
import { docusignConnector } from './docusign/docusign-connector.js';
import { githubConnector } from './github/github-connector.js';
import { httpConnector } from './http/http-connector.js';
import { jiraConnector } from './jira/jira-connector.js';
import { linearConnector } from './linear/linear-connector.js';
import { mcpConnector } from './mcp/mcp-connector.js';
import { pandadocConnector } from './pandadoc/pandadoc-connector.js';
import { paraphConnector } from './paraph/paraph-connector.js';
import { safeguarded } from './safeguard.js';
import { sandboxConnector } from './sandbox/sandbox-connector.js';
import { signeumConnector } from './signeum/signeum-connector.js';
import { slackConnector } from './slack/slack-connector.js';
import { smtpConnector } from './smtp/smtp-connector.js';
import { verafirmaConnector } from './verafirma/verafirma-connector.js';
import { x402Connector } from './x402/x402-connector.js';

const ALL = [
  // In alphabetical order.
  atlasConnector,
  docusignConnector,
  githubConnector,
  httpConnector,
  jiraConnector,
  linearConnector,
  mcpConnector,
  pandadocConnector,
  paraphConnector,
  sandboxConnector,
  signeumConnector,
  slackConnector,
  smtpConnector,
  verafirmaConnector,
  x402Connector,
];

export const CONNECTORS: ReadonlyMap<string, Connector> = new Map(
  ALL.map((connector) => [connector.name, safeguarded(connector)]),
);
