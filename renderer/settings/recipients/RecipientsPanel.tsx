import { IssuersSection } from './IssuersSection.js';
import { MailSection } from './MailSection.js';
import { OwnKeySection } from './OwnKeySection.js';
import './recipients.css';

/** The three ways in which those named under "Only for" prove who they are. */
export function RecipientsPanel() {
  return (
    <>
      <MailSection />
      <IssuersSection />
      <OwnKeySection />
    </>
  );
}
