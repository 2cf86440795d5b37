import { Button, FileInput, Group, SimpleGrid, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { api, withQuery } from '../../api/client.js';
import { ErrorAlert } from '../../components/states.js';
import { Picker, type ImportResult } from './picker.js';

const OPTIONS = [
  { name: 'baseUrl', label: 'Base URL', description: "If empty, the specification's first server" },
  { name: 'domain', label: 'Domain', description: 'Begins every id; if empty, from the title' },
  { name: 'credential', label: 'Credential', description: 'The name of a stored credential' },
];

export function OpenApiImport() {
  const [file, setFile] = useState<File | null>(null);
  const [options, setOptions] = useState<Record<string, string>>({});
  const query = Object.fromEntries(Object.entries(options).map(([name, value]) => [name, value.trim()]));
  const reading = useMutation({ mutationFn: () => api.post<ImportResult>(withQuery('/imports/openapi', query), file) });
  return (
    <Stack gap="lg">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          reading.mutate();
        }}
      >
        <Stack>
          <FileInput
            label="Specification"
            description="OpenAPI 3.0, 3.1 or Swagger 2, as JSON or YAML, up to 20 MiB"
            maw={480}
            value={file}
            onChange={(chosen) => {
              setFile(chosen);
              reading.reset();
            }}
          />
          <SimpleGrid cols={{ base: 1, md: 3 }}>
            {OPTIONS.map(({ name, ...wording }) => (
              <TextInput
                key={name}
                {...wording}
                value={options[name] ?? ''}
                onChange={(event) => {
                  setOptions({ ...options, [name]: event.currentTarget.value });
                  reading.reset();
                }}
              />
            ))}
          </SimpleGrid>
          <ErrorAlert error={reading.error} />
          <Group>
            <Button
              type="submit"
              variant={reading.data ? 'default' : undefined}
              disabled={!file}
              loading={reading.isPending}
            >
              Read operations
            </Button>
          </Group>
        </Stack>
      </form>
      {reading.data && <Picker result={reading.data} onSaved={reading.reset} />}
    </Stack>
  );
}
