import {
  Clock,
  ShieldCheck,
  ShieldOff,
  ShieldQuestionMark,
  ShieldX,
  TimerOff,
  type LucideIcon,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { formatRelative } from '../../core/format.js';
import type { SignatureCheck, Validity } from '../../core/inspect/report.js';
import { elapsedShare } from '../../core/inspect/timing.js';
import { SIGNATURE_WORDS, timeWords, type Tone } from '../../core/inspect/wording.js';
import { Tile } from '../components/index.js';
import { useNow } from '../hooks/index.js';

const SIGNATURE_ICONS = {
  valid: ShieldCheck,
  invalid: ShieldX,
  unchecked: ShieldQuestionMark,
  none: ShieldOff,
};

interface VerdictProps {
  subject: string;
  icon: LucideIcon;
  tone: Tone;
  title: string;
  reason: string;
  children?: ReactNode;
}

export function Verdict({ subject, icon, tone, title, reason, children }: VerdictProps) {
  return (
    <div className="inspect-verdict" role="group" aria-label={subject} data-tone={tone}>
      <Tile icon={icon} tone={tone} />
      <div>
        <h2 aria-live="polite" aria-atomic="true">
          <span className="muted">{subject}:</span> <strong>{title}</strong>
        </h2>
        <p className="small muted selectable">{reason}</p>
      </div>
      {children}
    </div>
  );
}

export function SignatureVerdict({
  signature,
  children,
}: {
  signature: SignatureCheck;
  children: ReactNode;
}) {
  const { verdict, reason } = signature;
  return (
    <Verdict
      subject="Signature"
      icon={SIGNATURE_ICONS[verdict]}
      reason={reason}
      {...SIGNATURE_WORDS[verdict]}
    >
      {children}
    </Verdict>
  );
}

/** Follows the clock. Green is kept for a token whose signature is `vouched` for, lest it pass for valid at a glance. */
export function TimeVerdict({ validity, vouched }: { validity: Validity; vouched: boolean }) {
  const now = useNow();
  const words = timeWords(validity, now);
  const share = elapsedShare(validity, now);
  const { issued, opens, expires } = validity;
  return (
    <Verdict
      {...words}
      subject="Time"
      icon={words.tone === 'danger' ? TimerOff : Clock}
      tone={words.tone === 'success' && !vouched ? 'neutral' : words.tone}
    >
      {share !== undefined && (
        <div className="inspect-life">
          <progress aria-label="Time passed between issue and expiry" value={share} />
          <span>
            {issued === undefined ? 'Start' : 'Issued'} {formatRelative(issued ?? opens ?? now, now)}
          </span>
          <span>Expiry {formatRelative(expires ?? now, now)}</span>
        </div>
      )}
    </Verdict>
  );
}
