import { atlasConnector } from './atlas/atlas-connector.js';
import type { Connector } from './connector.js';
import { docusignConnector } from './docusign/docusign-connector.js';
import { httpConnector } from './http/http-connector.js';
import { pandadocConnector } from './pandadoc/pandadoc-connector.js';
import { paraphConnector } from './paraph/paraph-connector.js';
import { safeguarded } from './safeguard.js';
import { sandboxConnector } from './sandbox/sandbox-connector.js';
import { signeumConnector } from './signeum/signeum-connector.js';
import { verafirmaConnector } from './verafirma/verafirma-connector.js';

const ALL = [
  // In alphabetical order.
  atlasConnector,
  docusignConnector,
  httpConnector,
  pandadocConnector,
  paraphConnector,
  sandboxConnector,
  signeumConnector,
  verafirmaConnector,
];

export const CONNECTORS: ReadonlyMap<string, Connector> = new Map(
  ALL.map((connector) => [connector.name, safeguarded(connector)]),
);
