import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';

interface DisclosureProps {
  summary: ReactNode;
  defaultOpen?: boolean;
  children: ReactNode;
}

/** Folds away what most people do not need. */
export function Disclosure({ summary, defaultOpen, children }: DisclosureProps) {
  return (
    <details className="disclosure" open={defaultOpen}>
      <summary>
        <ChevronRight />
        {summary}
      </summary>
      <div className="stack">{children}</div>
    </details>
  );
}
