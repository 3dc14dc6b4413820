import { useId, type ReactNode } from 'react';

interface SwitchProps {
  label: string;
  hint?: ReactNode;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
  /** A small control that stands just before the switch. */
  children?: ReactNode;
}

/** A full-width row: the label and its hint, then the switch. */
export function Switch({ label, hint, checked, disabled, onChange, children }: SwitchProps) {
  const id = useId();
  return (
    <div className="row setting-row">
      <div className="grow">
        <label className="field-label" htmlFor={id}>
          {label}
        </label>
        {hint && (
          <span id={`${id}-hint`} className="field-hint">
            {hint}
          </span>
        )}
      </div>
      {children}
      <input
        id={id}
        className="switch"
        type="checkbox"
        role="switch"
        aria-describedby={hint ? `${id}-hint` : undefined}
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.target.checked)}
      />
    </div>
  );
}
