import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Tile, type Tone } from './Badge.js';

interface EmptyStateProps {
  icon: LucideIcon;
  tone?: Tone;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

/** Fills a view that has nothing to show, or that failed, and says what to do next. */
export function EmptyState({ icon, tone, title, action, children }: EmptyStateProps) {
  return (
    <div className="empty-state">
      <Tile icon={icon} tone={tone} />
      <h2>{title}</h2>
      {children && <p className="muted selectable">{children}</p>}
      {action && <div className="row">{action}</div>}
    </div>
  );
}
