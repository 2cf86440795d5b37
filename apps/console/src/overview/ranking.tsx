import { Group, Stack, Text, Title } from '@mantine/core';
import { AgentText } from '../components/agent-text.js';
import { Meter } from '../components/meter.js';

interface Props {
  title: string;
  empty: string;
  /** A bar is `size` out of `outOf`, or else out of the largest size. */
  rows: { label: string; size: number; outOf?: number; figure?: string }[];
}

const MAX_ROWS = 8;

export function Ranking({ title, empty, rows }: Props) {
  const largest = Math.max(...rows.map(({ size }) => size));
  return (
    <Stack component="section" className="panel" gap="sm">
      <Title order={2} size="h3">
        {title}
      </Title>
      {rows.length === 0 && (
        <Text c="dimmed" size="sm">
          {empty}
        </Text>
      )}
      {rows.slice(0, MAX_ROWS).map(({ label, size, outOf, figure }, index) => (
        <div key={index}>
          <Group justify="space-between" wrap="nowrap" fz="sm" mb={4}>
            <AgentText truncate>{label}</AgentText>
            <Text className="figure" inherit c="dimmed" flex="none">
              {figure ?? size.toLocaleString()}
            </Text>
          </Group>
          <Meter share={size / (outOf ?? largest)} />
        </div>
      ))}
      {rows.length > MAX_ROWS && (
        <Text c="dimmed" size="xs">
          and {rows.length - MAX_ROWS} more
        </Text>
      )}
    </Stack>
  );
}
