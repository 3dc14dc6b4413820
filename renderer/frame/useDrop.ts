import { useEffect, useEffectEvent, useState } from 'react';

const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files') ?? false;

/**
 * Makes the whole window take dropped files, and tells whether some are being dragged over it.
 * A part that wants a file for itself calls `preventDefault`. An open dialog takes none.
 */
export function useDrop(onFiles: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false);
  const deliver = useEffectEvent(onFiles);

  useEffect(() => {
    const listening = new AbortController();
    const on = (
      name: 'dragenter' | 'dragover' | 'dragleave' | 'drop',
      listener: (event: DragEvent) => void,
    ) => window.addEventListener(name, listener, listening);

    function claim(event: DragEvent): boolean {
      if (!holdsFiles(event)) return false;
      const free = !event.defaultPrevented && !document.querySelector('dialog[open]');
      event.preventDefault();
      return free;
    }

    for (const name of ['dragenter', 'dragover'] as const) on(name, (event) => setDragging(claim(event)));
    on('dragleave', (event) => {
      if (!event.relatedTarget) setDragging(false);
    });
    on('drop', (event) => {
      setDragging(false);
      if (claim(event)) deliver([...(event.dataTransfer?.files ?? [])]);
    });
    // The pointer reports no moves during a drag, so one means that the drag ended without a word.
    window.addEventListener('pointermove', () => setDragging(false), listening);
    return () => listening.abort();
  }, []);

  return dragging;
}
