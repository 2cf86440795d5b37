import { FORM, plain, redirect, type Area } from '../operation.js';
import * as s from '../schema.js';

const page = (description: string) => ({ description, content: plain('text/html') });
const noSuchLink = page('The link leads nowhere');
const form = s.object({
  decision: s.choice('sign', 'decline'),
  'signature?': s.noted(s.text, "The signer's name, to sign"),
  'reason?': s.text,
});

export const sandboxSigning: Area = {
  tag: 'Sandbox signing',
  description: "Where a test contract's `signingUrl` leads. The token in the link stands in for a sign-in.",
  prefix: '/sandbox/sign/:contractId/:token',
  operations: {
    'GET /': {
      id: 'viewTestContract',
      summary: 'View a test contract',
      answers: { 200: page('The signing page'), 404: noSuchLink },
    },
    'POST /': {
      id: 'answerTestContract',
      summary: 'Sign or decline it',
      body: { [FORM]: { schema: form } },
      answers: {
        ...redirect('Back to the page'),
        400: page('The form has a mistake'),
        404: noSuchLink,
        409: page('The answer was not recorded'),
      },
    },
    'GET /document.pdf': {
      id: 'downloadTestContract',
      summary: 'Download its PDF',
      answers: {
        200: { description: 'The document', content: plain('application/pdf') },
        404: noSuchLink,
        503: page('The PDF cannot be made now'),
      },
    },
  },
};
