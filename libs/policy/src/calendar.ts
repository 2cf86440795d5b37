import type { BudgetPeriod } from './meter.js';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

export interface TimeWindow {
  /** The days on which the window opens; absent means all. */
  days?: readonly (typeof WEEKDAYS)[number][];
  /** `HH:MM` on the zone's clocks. A `to` before `from` is on the next day. */
  from: string;
  to: string;
  timeZone: string;
}

const MINUTE_MS = 60_000;
const DAY_MINUTES = 1440;
const DAY_MS = DAY_MINUTES * MINUTE_MS;
const MAX_CACHED_ZONES = 1024;

/** Converting is slow, so each zone remembers its last answer. */
const zones = new Map<string, { format: Intl.DateTimeFormat; minute: number; localMinute: number }>();

export function isTimeZone(name: string): boolean {
  try {
    zoneOf(name);
    // Only newer versions of Node take an offset such as +01:00.
    return /^[A-Za-z]/.test(name);
  } catch {
    return false;
  }
}

export function compileWindow({ days = WEEKDAYS, from, to, timeZone }: TimeWindow): (now: Date) => boolean {
  const opens = minutesOf(from);
  const length = (minutesOf(to) - opens + DAY_MINUTES) % DAY_MINUTES || DAY_MINUTES;
  const openOn = WEEKDAYS.map((day) => days.includes(day));
  return (now) => {
    const shifted = localMinuteOf(Math.floor(now.getTime() / MINUTE_MS), timeZone) - opens;
    const day = Math.floor(shifted / DAY_MINUTES);
    return openOn[weekdayOf(day)] === true && shifted - day * DAY_MINUTES < length;
  };
}

/** The calendar day, week (from Monday) or month that holds `now`. */
export function periodAround(now: Date, period: Exclude<BudgetPeriod, 'total'>, timeZone: string) {
  const today = Math.floor(localMinuteOf(Math.floor(now.getTime() / MINUTE_MS), timeZone) / DAY_MINUTES);
  const date = new Date(today * DAY_MS);
  const monthStart = (ahead: number) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + ahead) / DAY_MS;
  const monday = today - weekdayOf(today);
  const { first, next } = {
    day: { first: today, next: today + 1 },
    week: { first: monday, next: monday + 7 },
    month: { first: monthStart(0), next: monthStart(1) },
  }[period];
  return { start: startOfDay(first, timeZone), end: startOfDay(next, timeZone) };
}

/** Found by bisection, because a change of clocks can skip midnight or repeat it. */
function startOfDay(day: number, timeZone: string): Date {
  const midnight = day * DAY_MINUTES;
  let [before, within] = [midnight - DAY_MINUTES, midnight + DAY_MINUTES];
  while (within - before > 1) {
    const middle = Math.floor((before + within) / 2);
    if (localMinuteOf(middle, timeZone) >= midnight) within = middle;
    else before = middle;
  }
  return new Date(within * MINUTE_MS);
}

/** From minutes since 1970 to what the zone's clocks show then, counted the same way. */
function localMinuteOf(minute: number, timeZone: string): number {
  const zone = zoneOf(timeZone);
  if (zone.minute !== minute) {
    const parts = zone.format.formatToParts(minute * MINUTE_MS);
    const part = (type: string) => Number(parts.find((candidate) => candidate.type === type)?.value);
    zone.localMinute = Date.UTC(part('year'), part('month') - 1, part('day'), part('hour'), part('minute')) / MINUTE_MS;
    zone.minute = minute;
  }
  return zone.localMinute;
}

function zoneOf(timeZone: string) {
  let zone = zones.get(timeZone);
  if (!zone) {
    const date = { year: 'numeric', month: 'numeric', day: 'numeric' } as const;
    const time = { hour: 'numeric', minute: 'numeric', hourCycle: 'h23' } as const;
    zone = { format: new Intl.DateTimeFormat('en-US', { timeZone, ...date, ...time }), minute: NaN, localMinute: NaN };
    if (zones.size >= MAX_CACHED_ZONES) zones.clear();
    zones.set(timeZone, zone);
  }
  return zone;
}

/** Monday is 0. The first day of 1970 was a Thursday. */
function weekdayOf(day: number): number {
  return (((day + 3) % 7) + 7) % 7;
}

function minutesOf(time: string): number {
  return Number(time.slice(0, -3)) * 60 + Number(time.slice(-2));
}
