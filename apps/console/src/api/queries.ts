import { QueryClient, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { api, ApiError } from './client.js';

const mayPass = (error: Error) => error instanceof ApiError && (error.status === 0 || error.status >= 500);

export const queryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: (failures, error) => failures < 2 && mayPass(error), networkMode: 'always' },
    // By default a change made offline is held back and sent later, when its author may have thought better of it.
    mutations: { networkMode: 'always' },
  },
});

interface ReadOptions {
  enabled?: boolean;
  refetchInterval?: number | false;
}

/** Reads a path under /manage/v1. */
export function useApi<T>(path: string, options: ReadOptions = {}) {
  return useQuery({ queryKey: [path], queryFn: ({ signal }) => api.get<T>(path, { signal }), ...options });
}

/** Reads a list that continues at `nextCursor`; `key` names the answer's array. */
export function usePagedApi<Row>(path: string, key: string, options: ReadOptions = {}) {
  const query = useInfiniteQuery({
    queryKey: [path, 'paged'],
    initialPageParam: '',
    queryFn: ({ pageParam, signal }) => {
      const cursor = pageParam && `${path.includes('?') ? '&' : '?'}cursor=${encodeURIComponent(pageParam)}`;
      return api.get<{ nextCursor?: string | null } & Record<string, unknown>>(path + cursor, { signal });
    },
    getNextPageParam: (page) => page.nextCursor,
    ...options,
  });
  return { query, rows: query.data?.pages.flatMap((page) => page[key] as Row[]) ?? [] };
}

/** Reads again whatever was read from a path that starts with one of these. */
export const refresh = (...prefixes: string[]): Promise<void> =>
  queryClient.invalidateQueries({
    predicate: ({ queryKey: [path] }) => typeof path === 'string' && prefixes.some((prefix) => path.startsWith(prefix)),
  });
