import { ActionIcon, Anchor, Button, Group, Text, Title } from '@mantine/core';
import { useDisclosure, useDocumentTitle, useMediaQuery } from '@mantine/hooks';
import { IconChecks, IconChevronLeft, IconKeyboard } from '@tabler/icons-react';
import { useEffect, useState } from 'react';
import { Link, useNavigate, useParams, useSearchParams } from 'react-router';
import { Callout, EmptyState, Loaded, LoadMore } from '../components/states.js';
import { BulkDialog } from './bulk-dialog.js';
import { RequestDetail } from './request-detail.js';
import { RequestRow } from './request-row.js';
import { awaitsMe, LIVE, usePending, useUnknown, type ApprovalRequest, type Choice } from './requests.js';
import { ShortcutsHelp, useShortcuts } from './shortcuts.js';
import { UnknownDetail } from './unknown-detail.js';
import './inbox.css';

const MAX_SELECTED = 100;

export default function InboxPage() {
  const navigate = useNavigate();
  const iecId = useParams()['*'] || undefined;
  const showsUnknown = useSearchParams()[0].get('tab') === 'unknown';
  const isWide = useMediaQuery('(width >= 62em)', true, { getInitialValueInEffect: false });
  const pending = usePending(LIVE);
  const unknown = useUnknown();
  const { query, rows } = showsUnknown ? unknown : pending;
  const [selected, setSelected] = useState<ApprovalRequest[]>([]);
  const [bulk, setBulk] = useState<Choice>();
  const [showsHelp, help] = useDisclosure();
  useDocumentTitle(`${pending.rows.length > 0 ? `(${pending.rows.length}) ` : ''}Inbox · Intentgate`);

  const pathOf = (id?: string) => `/inbox${id ? `/${id}` : ''}${showsUnknown ? '?tab=unknown' : ''}`;
  // The open request is named by the address, never by its place, so that a refresh of the list cannot swap it.
  const firstPath = isWide && !iecId && rows[0] ? pathOf(rows[0].iecId) : undefined;
  useEffect(() => {
    if (firstPath) void navigate(firstPath, { replace: true });
  }, [firstPath, navigate]);

  const index = rows.findIndex((row) => row.iecId === iecId);
  const open = (row?: { iecId: string }) => void (row && navigate(pathOf(row.iecId), { replace: true }));
  const moveOn = () => (isWide ? open(rows[index + 1] ?? rows[index - 1]) : void navigate(pathOf()));
  const isSelected = (id: string) => selected.some((request) => request.iecId === id);
  const toggle = (request?: ApprovalRequest) => {
    if (!request) return;
    if (isSelected(request.iecId)) setSelected(selected.filter((other) => other.iecId !== request.iecId));
    else if (awaitsMe(request) && selected.length < MAX_SELECTED) setSelected([...selected, request]);
  };
  const selectionOf = (request?: ApprovalRequest) =>
    request && {
      checked: isSelected(request.iecId),
      disabled: !isSelected(request.iecId) && !awaitsMe(request),
      onChange: () => toggle(request),
    };
  const hasSelection = !showsUnknown && selected.length > 0;
  useShortcuts({
    j: () => open(rows[index + 1]),
    k: () => open(rows[Math.max(0, index - 1)]),
    x: !showsUnknown && (() => toggle(pending.rows[index])),
    a: hasSelection && (() => setBulk('approve')),
    d: hasSelection && (() => setBulk('deny')),
    '?': help.open,
  });

  const countOf = (list: typeof pending | typeof unknown) =>
    list.rows.length > 0 && (
      <span>
        {list.rows.length}
        {list.query.hasNextPage && '+'}
      </span>
    );
  const empty = showsUnknown ? (
    <EmptyState icon={IconChecks} title="Nothing to settle">
      An action lands here when its provider never said whether it happened, or when its payment is in doubt.
    </EmptyState>
  ) : (
    <EmptyState icon={IconChecks} title="All caught up">
      Requests that need a person appear here as they arrive.
    </EmptyState>
  );
  return (
    <div className="inbox" data-open={iecId !== undefined || undefined}>
      <section className="inbox-list" aria-label="Requests">
        <Group justify="space-between" px="md" pt={14}>
          <Title order={1} size="h2">
            Inbox
          </Title>
          <ActionIcon
            variant="subtle"
            color="gray"
            visibleFrom="md"
            aria-label="Keyboard shortcuts"
            onClick={help.open}
          >
            <IconKeyboard size={17} stroke={1.6} />
          </ActionIcon>
        </Group>
        <nav className="inbox-tabs" aria-label="Kinds of request">
          <Link to="/inbox" aria-current={!showsUnknown}>
            Approvals {countOf(pending)}
          </Link>
          <Link to="/inbox?tab=unknown" aria-current={showsUnknown}>
            Unknown outcomes {countOf(unknown)}
          </Link>
        </nav>
        {query.isRefetchError && (
          <Callout tone="warn">The connection is lost, so this list may be out of date.</Callout>
        )}
        <div className="inbox-rows">
          <Loaded query={query}>
            {() =>
              rows.length === 0 ? (
                empty
              ) : (
                <ul className="values">
                  {rows.map((request, at) => (
                    <RequestRow
                      key={request.iecId}
                      request={request}
                      to={pathOf(request.iecId)}
                      isOpen={at === index}
                      selection={showsUnknown ? undefined : selectionOf(pending.rows[at])}
                    />
                  ))}
                </ul>
              )
            }
          </Loaded>
          <LoadMore query={query} />
        </div>
        {hasSelection && (
          <div className="inbox-bar" role="group" aria-label="Selection">
            <Text size="sm" mr="auto">
              {selected.length} selected ·{' '}
              <Anchor component="button" inherit onClick={() => setSelected([])}>
                Clear
              </Anchor>
            </Text>
            <Button size="xs" variant="default" onClick={() => setBulk('deny')}>
              Deny
            </Button>
            <Button size="xs" onClick={() => setBulk('approve')}>
              Approve
            </Button>
          </div>
        )}
      </section>
      <section className="inbox-detail" aria-label="Request" key={iecId}>
        <Link to={pathOf()} className="inbox-back">
          <IconChevronLeft size={16} aria-hidden /> Inbox
        </Link>
        {iecId &&
          (showsUnknown ? (
            <UnknownDetail iecId={iecId} />
          ) : (
            <RequestDetail iecId={iecId} hasKeys={!hasSelection} onClosed={moveOn} />
          ))}
      </section>
      {bulk && (
        <BulkDialog
          requests={selected}
          choice={bulk}
          onClose={(wasSent) => {
            setBulk(undefined);
            if (wasSent) setSelected([]);
          }}
        />
      )}
      <ShortcutsHelp opened={showsHelp} onClose={help.close} />
    </div>
  );
}
