import {
  BUILT_IN_CAPABILITIES,
  CAPABILITY_ID_PATTERN,
  compileCapability,
  CONTRACT_STATUSES,
  documentSigning,
  fileIdOf,
  isFinalStatus,
  laterStatus,
  lazyCapability,
} from '../index.js';

it.each(BUILT_IN_CAPABILITIES)('$id $version compiles and refuses unknown parameters', (definition) => {
  expect(definition.id).toMatch(CAPABILITY_ID_PATTERN);
  expect(compileCapability(definition).issues).toBeUndefined();
  expect(definition.parameters.additionalProperties).toBe(false);
});

it('defines each version once', () => {
  const names = BUILT_IN_CAPABILITIES.map(({ id, version }) => `${id} ${version}`);
  expect(names).toEqual([...new Set(names)]);
});

describe('a contract', () => {
  const { normalize } = lazyCapability(documentSigning.createContract);
  const signers = [{ name: 'Ann', email: 'ann@example.com', accessCode: 'sesame' }];
  const fileId = fileIdOf('ab'.repeat(32));

  it('lists its files and its secrets', () => {
    expect(normalize({ document: { fileId }, signers, title: fileId }).value).toMatchObject({
      files: [{ field: 'parameters.document.fileId', fileId }],
      sensitive: [['signers', 0, 'accessCode']],
    });
  });

  it.each([
    [{}, 'parameters.document', 'exactly one of'],
    [{ fileId, text: 'Terms' }, 'parameters.document', 'exactly one of'],
    [{ fileId: 'nda.pdf' }, 'parameters.document.fileId', 'POST /agent/v1/files'],
  ])('is not made from %j', (document, field, words) => {
    expect(normalize({ document, signers }).issues).toEqual([{ field, message: expect.stringContaining(words) }]);
  });

  it('never moves backwards, or on from a final status', () => {
    expect(['viewed', 'sent', 'unknown', 'partially_signed', 'draft'].reduce(laterStatus)).toBe('partially_signed');
    const finals = CONTRACT_STATUSES.filter(isFinalStatus);
    expect(finals).toEqual(['completed', 'declined', 'cancelled', 'expired', 'failed']);
    for (const final of finals) expect(CONTRACT_STATUSES.reduce(laterStatus, final)).toBe(final);
  });
});
