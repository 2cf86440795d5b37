import { Textarea } from '@mantine/core';

/** The comment with which a person settles what the gateway could not find out. */
export function EvidenceField({ value, onChange }: { value: string; onChange: (value: string) => void }) {
  return (
    <Textarea
      label="How did you find out?"
      data-autofocus
      autosize
      minRows={2}
      maxLength={4000}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
    />
  );
}
