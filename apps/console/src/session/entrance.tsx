import { Box, Paper, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { FormEvent, ReactNode } from 'react';
import logo from '../shell/logo.svg';

interface Props {
  title: string;
  description?: string;
  onSubmit?: (fields: Record<string, FormDataEntryValue>) => void;
  children?: ReactNode;
}

/** The frame of the pages that come before a session. */
export function Entrance({ title, description, onSubmit, children }: Props) {
  useDocumentTitle(`${title} · Intentgate`);
  const submit = (event: FormEvent<HTMLFormElement>) => {
    event.preventDefault();
    onSubmit?.(Object.fromEntries(new FormData(event.currentTarget)));
  };
  return (
    <Box component="main" mih="100dvh" bg="var(--sunken)" px="md" py="12vh">
      <Paper maw={400} mx="auto" p="xl" radius="lg" shadow="xs" withBorder>
        <form method="post" onSubmit={submit}>
          <Stack>
            <img src={logo} alt="Intentgate" width={32} height={32} />
            <div>
              <Title order={1}>{title}</Title>
              {description && (
                <Text size="sm" c="dimmed" mt={4}>
                  {description}
                </Text>
              )}
            </div>
            {children}
          </Stack>
        </form>
      </Paper>
    </Box>
  );
}
