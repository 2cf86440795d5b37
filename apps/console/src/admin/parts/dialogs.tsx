import { Button, CopyButton, Group, Modal, Stack, Text } from '@mantine/core';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';
import { refresh } from '../../api/queries.js';
import { ConfirmDialog } from '../../components/confirm-dialog.js';
import type { JsonSchema } from '../../components/json-schema.js';
import { Callout } from '../../components/states.js';
import type { Fields } from '../editing/document.js';
import { FieldList, type FieldSpec } from '../editing/field-list.js';

export interface Secret {
  title: string;
  label: string;
  value: string;
  more?: ReactNode;
}

export interface Question {
  title: string;
  confirmLabel: string;
  text?: string;
  danger?: boolean;
  fields?: FieldSpec[];
  required?: string[];
  initial?: Fields;
  /** A secret that it gives is shown once. */
  run: (value: Fields) => Promise<Secret | void>;
}

export const TEXT: JsonSchema = { type: 'string', format: 'text' };
export const TEXTS: JsonSchema = { type: 'array', items: { type: 'string' } };

export function Copyable({ label, value }: { label: string; value: string }) {
  return (
    <div>
      <Group justify="space-between" mb={4}>
        <Text size="sm" fw={500}>
          {label}
        </Text>
        <CopyButton value={value}>
          {({ copied, copy }) => (
            <Button
              variant="subtle"
              size="compact-sm"
              aria-label={`Copy: ${label}`}
              leftSection={copied ? <IconCheck size={14} /> : <IconCopy size={14} />}
              onClick={copy}
            >
              {copied ? 'Copied' : 'Copy'}
            </Button>
          )}
        </CopyButton>
      </Group>
      <pre className="code">{value}</pre>
    </div>
  );
}

function QuestionDialog({ question, onClose }: { question: Question; onClose: () => void }) {
  const { text, fields, required, initial = {}, run, ...dialog } = question;
  const [value, setValue] = useState(initial);
  return (
    <ConfirmDialog
      opened
      {...dialog}
      disabled={required?.some((name) => value[name] === undefined)}
      onConfirm={() => run(value)}
      onClose={onClose}
    >
      {text && <Text size="sm">{text}</Text>}
      {fields && <FieldList fields={fields} schema={{ required }} value={value} onChange={setValue} issues={[]} />}
    </ConfirmDialog>
  );
}

/** Asks before a change outside the document, then reads the paths under `affected` again. Render `dialogs`. */
export function useDialogs(...affected: string[]) {
  const [question, ask] = useState<Question>();
  const [secret, setSecret] = useState<Secret>();
  const run = async (value: Fields) => {
    const given = await question?.run(value);
    await refresh(...affected);
    if (given) setSecret(given);
  };
  const close = () => setSecret(undefined);
  const dialogs = question ? (
    <QuestionDialog question={{ ...question, run }} onClose={() => ask(undefined)} />
  ) : (
    secret && (
      <Modal opened size="lg" title={secret.title} onClose={close} closeOnClickOutside={false} closeOnEscape={false}>
        <Stack>
          <Callout tone="warn">Copy it now. It will not be shown again.</Callout>
          <Copyable label={secret.label} value={secret.value} />
          {secret.more}
          <Group justify="flex-end">
            <Button onClick={close}>Done</Button>
          </Group>
        </Stack>
      </Modal>
    )
  );
  return { ask, dialogs };
}
