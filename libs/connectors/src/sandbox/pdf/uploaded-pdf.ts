import { createRequire } from 'node:module';
import {
  PDFCheckBox,
  PDFDocument,
  PDFDropdown,
  PDFName,
  PDFOptionList,
  PDFRadioGroup,
  PDFTextField,
  type PDFField,
} from 'pdf-lib';
import type { Fields } from '../../signing/index.js';
import type { Slot } from '../fields.js';
import { MAX_PAGES, Refusal, type Typesetter } from './typesetter.js';

const MAX_FIELDS = 1000;
const MAX_INFLATED_BYTES = 64 * 2 ** 20;

interface Inflater {
  buffer: Uint8Array;
  ensureBuffer: (this: Inflater, size: number) => Uint8Array;
}

// A thread's heap limit does not count buffers, and pdf-lib sets no limit of its own on what it inflates.
const { prototype } = (
  createRequire(import.meta.url)('pdf-lib/cjs/core/streams/DecodeStream.js') as { default: { prototype: Inflater } }
).default;
const { ensureBuffer } = prototype;
let inflatedBytes = 0;
prototype.ensureBuffer = function (size) {
  if (size <= this.buffer.length) return this.buffer;
  inflatedBytes += size;
  if (inflatedBytes > MAX_INFLATED_BYTES) throw new Refusal('The PDF is too large once it is unpacked');
  return ensureBuffer.call(this, size);
};

export async function loadPdf(bytes: Uint8Array): Promise<PDFDocument> {
  const encrypted = new Refusal('The PDF is encrypted; upload it without a password');
  const options = { ignoreEncryption: true, updateMetadata: false, throwOnInvalidObject: true, parseSpeed: Infinity };
  const document = await PDFDocument.load(bytes, options).catch((error: unknown) => {
    if (inflatedBytes > MAX_INFLATED_BYTES) throw new Refusal('The PDF is too large once it is unpacked');
    // Encrypted object streams fail to parse before the trailer is reached.
    throw Buffer.from(bytes).includes('/Encrypt') ? encrypted : error;
  });
  if (document.isEncrypted) throw encrypted;
  const pages = document.getPageCount();
  if (pages === 0) throw new Refusal('The PDF has no pages');
  if (pages > MAX_PAGES) throw new Refusal(`The sandbox takes a document of at most ${MAX_PAGES} pages`);
  return document;
}

const isChoice = (field: PDFField) =>
  field instanceof PDFDropdown || field instanceof PDFOptionList || field instanceof PDFRadioGroup;

function slotOf(field: PDFField): Slot[] {
  const name = field.getName();
  if (field instanceof PDFTextField) return [{ name, type: 'text', maxLength: field.getMaxLength() }];
  if (field instanceof PDFCheckBox) return [{ name, type: 'checkbox' }];
  return isChoice(field) ? [{ name, type: 'choice', options: field.getOptions() }] : [];
}

/** Fills in the form and makes it part of the pages. Answers with the fields that it had. */
export function fillForm(typesetter: Typesetter, fields: Fields): Slot[] {
  const { document, font } = typesetter;
  const form = document.getForm();
  const all = form.getFields();
  if (all.length > MAX_FIELDS) throw new Refusal(`The sandbox takes a PDF of at most ${MAX_FIELDS} fields`);
  const slots = all.flatMap(slotOf);
  const values = new Map(Object.entries(fields));
  for (const field of all) {
    const value = values.get(field.getName());
    if (value === undefined) continue;
    if (field instanceof PDFTextField) {
      const text = typesetter.printable(String(value));
      if (text.length > (field.getMaxLength() ?? Infinity)) field.removeMaxLength();
      field.setText(text);
    } else if (field instanceof PDFCheckBox) field[value ? 'check' : 'uncheck']();
    else if (isChoice(field)) field.select(String(value));
  }
  form.updateFieldAppearances(font);
  // An empty signature field has no appearance, which flattening needs.
  const { context } = document;
  for (const widget of all.flatMap(({ acroField }) => acroField.getWidgets())) {
    if (!widget.AP()) widget.setNormalAppearance(context.register(context.formXObject([], { BBox: [0, 0, 0, 0] })));
  }
  form.flatten({ updateFieldAppearances: false });
  for (const { node } of document.getPages()) {
    // Flattening leaves references to the widgets that it deleted.
    const kept = node
      .Annots()
      ?.asArray()
      .filter((annotation) => context.lookup(annotation));
    if (kept) node.set(PDFName.of('Annots'), context.obj(kept));
  }
  return slots;
}
