import { Fragment, useEffect, useRef } from 'react';
import { MAX_TEXT_LENGTH, type Inspection } from '../../core/inspect/report.js';

interface TokenFieldProps {
  text: string;
  onText: (text: string) => void;
  found?: Pick<Inspection, 'segments' | 'spans'>;
}

/** How much of a text that is past the limit is shown. Laying out all of it would freeze the window. */
const PREVIEW_LENGTH = 2000;

/** A text area whose letters are invisible, over a copy of its text in which the token's segments are coloured. */
export function TokenField({ text, onText, found }: TokenFieldProps) {
  const scroller = useRef<HTMLDivElement>(null);
  const tooLarge = text.length > MAX_TEXT_LENGTH;
  const shown = tooLarge ? `${text.slice(0, PREVIEW_LENGTH)}…` : text;
  const spans = found?.spans ?? [];
  const start = spans[0]?.[0];

  useEffect(() => {
    const first = scroller.current?.querySelector<HTMLElement>('[data-segment]');
    // Shows the token's start, with a line of what comes before it.
    if (first) scroller.current?.scrollTo({ top: first.offsetTop - 28 });
  }, [start]);

  return (
    <div className="inspect-token" ref={scroller}>
      <div className="inspect-token-text" aria-hidden="true" data-found={found !== undefined}>
        {spans.map(([from, to], index) => (
          <Fragment key={index}>
            {shown.slice(spans[index - 1]?.[1] ?? 0, from)}
            <span data-segment={found?.segments[index]?.role}>{shown.slice(from, to)}</span>
          </Fragment>
        ))}
        {`${shown.slice(spans.at(-1)?.[1] ?? 0)}\n`}
      </div>
      <textarea
        className="inspect-token-text"
        aria-label="Token, or text that holds one"
        placeholder="eyJhbGciOi…"
        spellCheck={false}
        value={shown}
        onChange={(event) => onText(event.target.value)}
        onPaste={(event) => {
          const pasted = event.clipboardData.getData('text');
          // A whole token is meant to take the place of the one before, wherever the caret happens to be.
          const replaces = found !== undefined && /\bey[\w-]{10,}\.ey/.test(pasted);
          if (pasted.length <= MAX_TEXT_LENGTH && !replaces) return;
          event.preventDefault();
          onText(pasted);
        }}
      />
    </div>
  );
}
