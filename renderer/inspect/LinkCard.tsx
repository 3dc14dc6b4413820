import { Ban, Link } from 'lucide-react';
import { useState } from 'react';
import { plural, printable } from '../../core/format.js';
import type { OwnLink } from '../../core/inspect/report.js';
import { downloadsOf, LINK_WORDS } from '../../core/inspect/wording.js';
import { invoke } from '../bridge.js';
import { Badge, Button, ConfirmDialog, Tile } from '../components/index.js';

export function LinkCard({
  link,
  token,
  onRevoked,
}: {
  link: OwnLink;
  token: string;
  onRevoked: () => void;
}) {
  const [asking, setAsking] = useState(false);
  const { title, tone } = LINK_WORDS[link.state];
  const name = printable(link.name);
  const [path = '', ...others] = link.paths.map(printable);
  return (
    <section className="card row inspect-link" aria-label="Your link">
      <Tile icon={Link} />
      <div className="grow">
        <div className="row">
          <h2 className="truncate">{name}</h2>
          <Badge tone={tone}>{title}</Badge>
        </div>
        <p className="small muted">Your link · {downloadsOf(link)}</p>
        <p className="small muted selectable">
          {path}
          {others.length > 0 && ` and ${plural(others.length, 'other')}`}
        </p>
      </div>
      {link.revocable && (
        <Button size="small" variant="danger" icon={Ban} onClick={() => setAsking(true)}>
          Revoke
        </Button>
      )}
      {asking && (
        <ConfirmDialog
          danger
          title="Revoke this link?"
          confirmLabel="Revoke"
          onConfirm={() => invoke('inspect.revoke', token).then(onRevoked)}
          onClose={() => setAsking(false)}
        >
          <p>
            Nobody can download {name} with it any more, and running transfers are cut. This cannot be undone.
          </p>
        </ConfirmDialog>
      )}
    </section>
  );
}
