import { Box, Text } from '@mantine/core';
import { IconChevronRight } from '@tabler/icons-react';
import { useState } from 'react';
import type { AuditEntry } from '../api/intents.js';
import { AgentText } from '../components/agent-text.js';
import { isRecord } from '../components/json-schema.js';
import { ParametersView } from '../components/parameters-view.js';
import { Time } from '../components/time.js';
import { durationOf, labelOf, peopleOf } from '../components/wording.js';
import './entries.css';

function Entry({ entry }: { entry: AuditEntry }) {
  const [isOpen, setOpen] = useState(false);
  const { type, actor, at, durationMs, states = [], facts, payload, hash } = entry;
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <IconChevronRight size={14} aria-hidden />
        <Text span inherit fw={500}>
          {labelOf(type.replace(/^intent\./, '').replaceAll('.', ' '))}
        </Text>
        <Text span inherit c="dimmed" flex={1} miw={60}>
          <AgentText truncate>{peopleOf(actor)}</AgentText>
        </Text>
        <Text span size="xs" c="dimmed">
          {durationMs ? `+${durationOf(durationMs)} · ` : ''}
          <Time value={at} absolute />
        </Text>
      </summary>
      {isOpen && (
        <Box pl={22} pb="sm">
          <ParametersView
            value={{
              ...(states.length > 0 && { states: states.join(' → ') }),
              ...facts,
              ...(isRecord(payload) && { details: payload }),
              hash,
            }}
          />
        </Box>
      )}
    </details>
  );
}

/** Audit entries in order, each of which opens to its facts. */
export function Entries({ entries }: { entries: AuditEntry[] }) {
  return (
    <ol className="entries">
      {entries.map((entry) => (
        <li key={entry.hash}>
          <Entry entry={entry} />
        </li>
      ))}
    </ol>
  );
}
