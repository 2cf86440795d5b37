import { Text } from '@mantine/core';
import { Section } from '../components/facts.js';
import { ParametersView } from '../components/parameters-view.js';

const SCHEMA = {
  properties: {
    agentGoal: { title: 'Goal' },
    reasoning: {},
    confidence: {},
    alternativesConsidered: { title: 'Alternatives' },
  },
};

export function Reasoning({ context }: { context: Record<string, unknown> }) {
  const { confidence } = context;
  const value =
    typeof confidence === 'number' ? { ...context, confidence: `${Math.round(confidence * 100)}%` } : context;
  return (
    <Section
      title="The agent's account"
      aside={
        <Text size="xs" c="dimmed">
          Its own words, not verified
        </Text>
      }
    >
      {Object.keys(context).length > 0 ? (
        <ParametersView value={value} schema={SCHEMA} />
      ) : (
        <Text size="sm" c="dimmed">
          The agent gave no reasons.
        </Text>
      )}
    </Section>
  );
}
