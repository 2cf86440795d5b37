import { useEffect, useState } from 'react';

const TICK_MS = 15_000;
const relative = new Intl.RelativeTimeFormat('en', { style: 'narrow' });
const exact = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

function distanceOf(ms: number): string {
  const minutes = Math.round(ms / 60_000);
  if (Math.abs(ms) < 60_000) return ms > 2000 ? 'in under a minute' : 'just now';
  if (Math.abs(minutes) < 60) return relative.format(minutes, 'minute');
  if (Math.abs(minutes) < 48 * 60) return relative.format(Math.round(minutes / 60), 'hour');
  return relative.format(Math.round(minutes / 1440), 'day');
}

/** "5m ago", with the exact time on hover; or the exact time itself. */
export function Time({ value, absolute }: { value: string | null | undefined; absolute?: boolean }) {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), TICK_MS);
    return () => clearInterval(timer);
  }, []);
  if (!value) return <span>—</span>;
  const date = new Date(value);
  return (
    <time dateTime={value} title={absolute ? value : exact.format(date)}>
      {absolute ? exact.format(date) : distanceOf(date.getTime() - Date.now())}
    </time>
  );
}
