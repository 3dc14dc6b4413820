import { useState, type ComponentProps, type ReactNode } from 'react';
import { useAction } from '../hooks/useAction.js';
import { Field, Input } from './Field.js';
import { toast } from './Toasts.js';

interface SavedFieldProps extends Pick<
  ComponentProps<typeof Input>,
  'placeholder' | 'inputMode' | 'mono' | 'dir'
> {
  label: string;
  hint?: ReactNode;
  value: string;
  /** Gets the trimmed text. A rejection is shown under the field, and the text stays for correcting. */
  onSave: (value: string) => Promise<unknown>;
}

/** A text setting that saves itself on Enter or when the focus leaves. Escape undoes the edit. */
export function SavedField({ label, hint, value, onSave, ...input }: SavedFieldProps) {
  const [draft, setDraft] = useState<string>();
  const save = useAction(async () => {
    if (draft !== undefined && draft.trim() !== value) {
      await onSave(draft.trim());
      toast(`${label} saved`);
    }
    setDraft((current) => (current === draft ? undefined : current));
  });
  return (
    <Field label={label} hint={hint} error={save.error?.message}>
      <Input
        {...input}
        value={draft ?? value}
        onChange={(event) => setDraft(event.target.value)}
        onBlur={() => save.run()}
        onKeyDown={({ key }) => {
          if (key === 'Enter') save.run();
          if (key !== 'Escape') return;
          setDraft(undefined);
          save.reset();
        }}
      />
    </Field>
  );
}
