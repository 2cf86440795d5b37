import { Textarea, type TextareaProps } from '@mantine/core';
import { useEffect, useRef, useState } from 'react';

interface Props extends Omit<TextareaProps, 'value' | 'onChange'> {
  value: unknown;
  onChange: (value: unknown) => void;
}

const textOf = (value: unknown) => (value === undefined ? '' : JSON.stringify(value, null, 2));

function parse(text: string): unknown {
  if (text.trim() === '') return undefined;
  return JSON.parse(text, (_, value: unknown) => {
    if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      throw new Error('A number is too large to keep exactly');
    return value;
  });
}

/** While the text is not JSON, the browser refuses to submit the surrounding form. */
export function JsonField({ value, onChange, error, ...props }: Props) {
  const input = useRef<HTMLTextAreaElement>(null);
  const [draft, setDraft] = useState<{ text: string; stands: string; mistake?: string }>();
  // A value that was changed from outside replaces what was typed.
  const current = draft?.stands === textOf(value) ? draft : undefined;
  useEffect(() => input.current?.setCustomValidity(current?.mistake ?? ''), [current?.mistake]);

  const type = (text: string) => {
    try {
      const parsed = parse(text);
      setDraft({ text, stands: textOf(parsed) });
      onChange(parsed);
    } catch (cause) {
      setDraft({ text, stands: textOf(value), mistake: `Not valid JSON: ${(cause as Error).message}` });
    }
  };
  return (
    <Textarea
      ref={input}
      autosize
      minRows={2}
      maxRows={20}
      spellCheck={false}
      placeholder="JSON"
      styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
      {...props}
      value={current?.text ?? textOf(value)}
      error={current?.mistake ?? error}
      onChange={(event) => type(event.currentTarget.value)}
    />
  );
}
