import './qr.css';
import { useMemo } from 'react';
import { encode } from 'uqr';

function draw(text: string): { size: number; path: string } | undefined {
  try {
    // A screen has no smudges to correct, and fewer, larger modules scan from further away.
    const { size, data } = encode(text, { ecc: 'L', border: 4 });
    const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
    return { size, path: squares.join('') };
  } catch {
    return undefined;
  }
}

/** Dark on white in both themes, with a whole number of pixels to a module, which is what scanners read best. */
export function QrCode({ text }: { text: string }) {
  const code = useMemo(() => draw(text), [text]);
  if (!code) return <p className="small muted">This link is too long for a QR code.</p>;
  return (
    <svg
      className="qr-code"
      role="img"
      aria-label="QR code of the link"
      viewBox={`0 0 ${code.size} ${code.size}`}
      style={{ width: `max(${2 * code.size}px, round(var(--qr-side, 215px), ${code.size}px))` }}
      shapeRendering="crispEdges"
    >
      <path d={code.path} />
    </svg>
  );
}
