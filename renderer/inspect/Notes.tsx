import type { Note } from '../../core/inspect/report.js';
import { Notice } from '../components/index.js';

export function Notes({ notes }: { notes: Note[] }) {
  if (notes.length === 0) return null;
  return (
    <ul className="stack inspect-notes" aria-label="Notes">
      {notes.map(({ level, text }) => (
        <li key={text}>
          <Notice tone={level}>{text}</Notice>
        </li>
      ))}
    </ul>
  );
}
