import { Dialog, ErrorNotice } from '../components/index.js';
import type { LinkView } from '../../core/links/types.js';
import { useQuery } from '../hooks/index.js';
import { ActivityList } from './ActivityList.js';
import { LinkActions } from './LinkActions.js';
import { LinkCard } from './LinkCard.js';

/** A link's details. It starts from the row that was clicked, and then follows the store. */
export function LinkDialog({ row, onClose }: { row: LinkView; onClose: () => void }) {
  const { data: link = row, error } = useQuery('links.get', row.id, ['store.changed', 'server.changed']);
  return (
    <Dialog title="Link" onClose={onClose}>
      <ErrorNotice error={error} />
      <LinkCard link={link}>
        <LinkActions link={link} offerAgain />
      </LinkCard>
      <ActivityList linkId={link.id} />
    </Dialog>
  );
}
