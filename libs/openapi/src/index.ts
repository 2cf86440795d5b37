export { buildDocument, type OpenApiDocument } from './document.js';
export { REFERENCE_PAGE_POLICY, referencePage } from './reference-page.js';
export { compareRoutes } from './route-table.js';
