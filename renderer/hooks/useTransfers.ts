import { useQuery } from './useQuery.js';

/** The transfers that are running now. */
export function useTransfers() {
  return useQuery('server.transfers', undefined, ['transfers.changed']).data ?? [];
}
