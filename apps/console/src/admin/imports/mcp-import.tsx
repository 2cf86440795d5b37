import { Button, Group, SimpleGrid, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { api } from '../../api/client.js';
import { ErrorAlert } from '../../components/states.js';
import { McpServers, type McpImportResult } from './mcp-servers.js';
import { Picker } from './picker.js';

const FIELDS = [
  { name: 'url', label: 'Server URL', description: 'Its Streamable HTTP endpoint', required: true },
  { name: 'domain', label: 'Domain of the tools', description: 'Begins every id; if empty, from the URL' },
  { name: 'credential', label: 'Credential to send', description: "If empty, the one that this URL's bindings use" },
];

export function McpImport() {
  const [values, setValues] = useState<Record<string, string>>({});
  const reading = useMutation({
    mutationFn: (given: Record<string, string>) => {
      const filled = Object.entries(given).flatMap(([name, value]) => (value.trim() ? [[name, value.trim()]] : []));
      return api.post<McpImportResult>('/imports/mcp', Object.fromEntries(filled));
    },
  });
  return (
    <Stack gap="lg">
      <McpServers
        onReview={(url) => {
          setValues({ url });
          reading.mutate({ url });
        }}
      />
      <form
        onSubmit={(event) => {
          event.preventDefault();
          reading.mutate(values);
        }}
      >
        <Stack>
          <SimpleGrid cols={{ base: 1, md: 3 }}>
            {FIELDS.map(({ name, ...wording }) => (
              <TextInput
                key={name}
                {...wording}
                value={values[name] ?? ''}
                onChange={(event) => {
                  setValues({ ...values, [name]: event.currentTarget.value });
                  reading.reset();
                }}
              />
            ))}
          </SimpleGrid>
          <ErrorAlert error={reading.error} />
          <Group>
            <Button type="submit" variant={reading.data ? 'default' : undefined} loading={reading.isPending}>
              Read tools
            </Button>
          </Group>
        </Stack>
      </form>
      {reading.data && <Picker result={reading.data} onSaved={reading.reset} />}
    </Stack>
  );
}
