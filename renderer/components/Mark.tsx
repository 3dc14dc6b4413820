/** The mark of Lapse: a ring that runs out. */
export function Mark() {
  return (
    <svg className="mark" viewBox="0 0 24 24" fill="currentColor" aria-hidden="true">
      <g fill="none" stroke="currentColor" strokeWidth="1.8" strokeLinecap="round" strokeLinejoin="round">
        <path d="M12 3a9 9 0 1 1-9 9" />
        <path d="M12 16V8.2M8.7 11.3 12 8l3.3 3.3" />
      </g>
      <circle cx="3.7" cy="8.56" r="0.95" opacity="0.85" />
      <circle cx="5.64" cy="5.64" r="0.8" opacity="0.65" />
      <circle cx="8.56" cy="3.7" r="0.65" opacity="0.45" />
    </svg>
  );
}
