import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

export type Tone = 'neutral' | 'accent' | 'success' | 'warning' | 'danger';

export function Badge({
  tone = 'neutral',
  icon: Icon,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  children: ReactNode;
}) {
  return (
    <span className="badge" data-tone={tone}>
      {Icon && <Icon />}
      <span className="truncate">{children}</span>
    </span>
  );
}

/** An icon on a tinted square, to lead a row or an empty state. */
export function Tile({ tone = 'accent', icon: Icon }: { tone?: Tone; icon: LucideIcon }) {
  return (
    <span className="tile" data-tone={tone}>
      <Icon />
    </span>
  );
}
