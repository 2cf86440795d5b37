import { Group, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { PageHeader } from '../../components/page-header.js';
import './admin.css';

interface Props {
  title: string;
  description?: string;
  actions?: ReactNode;
  /** The first block carries the page's heading. */
  isPage?: boolean;
  children?: ReactNode;
}

export function Block({ isPage, children, ...heading }: Props) {
  return (
    <section className="block">
      {isPage ? (
        <PageHeader {...heading} />
      ) : (
        <Group justify="space-between" align="flex-start" gap="sm" mb="sm">
          <div>
            <Title order={2}>{heading.title}</Title>
            <Text c="dimmed" size="sm" mt={2} maw={640}>
              {heading.description}
            </Text>
          </div>
          {heading.actions}
        </Group>
      )}
      {children}
    </section>
  );
}
