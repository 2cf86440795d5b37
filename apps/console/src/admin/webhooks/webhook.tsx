import { useApi } from '../../api/queries.js';
import { ToneBadge } from '../../components/status-badge.js';
import { useNames } from '../editing/catalog.js';
import type { FieldSpec } from '../editing/field-list.js';
import { TEXT, TEXTS, type Secret } from '../parts/dialogs.js';

export interface Webhook {
  id: string;
  url: string;
  description: string;
  events: string[];
  agents: string[];
  enabled: boolean;
  disabledReason: string | null;
  failingSince: string | null;
}

export function Health({ webhook: { enabled, failingSince } }: { webhook: Webhook }) {
  if (!enabled) return <ToneBadge tone="neutral">Disabled</ToneBadge>;
  return failingSince ? <ToneBadge tone="bad">Failing</ToneBadge> : <ToneBadge tone="good">Enabled</ToneBadge>;
}

export const secretOf = ({ secret }: { secret: string }): Secret => ({
  title: 'Verify deliveries with this secret',
  label: 'Signing secret',
  value: secret,
});

export function useWebhookFields(): FieldSpec[] {
  const types = useApi<{ eventTypes: string[] }>('/webhooks/event-types').data?.eventTypes ?? [];
  return [
    { path: 'url', label: 'URL', schema: TEXT },
    { path: 'description', label: 'Description', schema: TEXT },
    { path: 'events', label: 'Events', hint: '* is every event.', schema: TEXTS, suggestions: ['*', ...types] },
    { path: 'agents', label: 'Agents', hint: 'All if empty.', schema: TEXTS, suggestions: useNames().agents },
  ];
}
