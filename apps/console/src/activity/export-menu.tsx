import { Button, Menu } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { download } from '../api/client.js';
import { notifyError } from '../components/states.js';

export function ExportMenu({ name, pathOf }: { name: string; pathOf: (format: string) => string }) {
  const { mutate, isPending } = useMutation({
    mutationFn: (format: string) => download(pathOf(format), `${name}.${format}`),
    onError: notifyError,
  });
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <Button variant="default" loading={isPending} leftSection={<IconDownload size={15} />}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={() => mutate('csv')}>CSV</Menu.Item>
        <Menu.Item onClick={() => mutate('jsonl')}>JSON Lines</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
