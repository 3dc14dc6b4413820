import { ChevronDown } from 'lucide-react';
import { createContext, use, useId, type ComponentProps, type ReactNode } from 'react';

const ControlAttributes = createContext<{
  id?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}>({});

interface FieldProps {
  label: string;
  /** Leaves the label to screen readers, where what stands above the field already says it. */
  hideLabel?: boolean;
  hint?: ReactNode;
  /** Takes the hint's place, and marks the control as invalid. */
  error?: string;
  children: ReactNode;
}

/** Labels the one Input, TextArea or Select inside it, however deeply that is nested. */
export function Field({ label, hideLabel, hint, error, children }: FieldProps) {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="field">
      <label className={hideLabel ? 'visually-hidden' : 'field-label'} htmlFor={id}>
        {label}
      </label>
      <ControlAttributes
        value={{ id, 'aria-describedby': note ? `${id}-note` : undefined, 'aria-invalid': !!error }}
      >
        {children}
      </ControlAttributes>
      {note && (
        <p id={`${id}-note`} className="field-hint" role={error ? 'alert' : undefined}>
          {note}
        </p>
      )}
    </div>
  );
}

type ControlProps<Tag extends 'input' | 'textarea'> = Omit<ComponentProps<Tag>, 'className'> & {
  mono?: boolean;
};

export function Input({ mono, ...rest }: ControlProps<'input'>) {
  return (
    <input
      className={mono ? 'input mono' : 'input'}
      spellCheck={false}
      {...use(ControlAttributes)}
      {...rest}
    />
  );
}

export function TextArea({ mono, ...rest }: ControlProps<'textarea'>) {
  return (
    <textarea
      className={mono ? 'input mono' : 'input'}
      spellCheck={false}
      rows={4}
      {...use(ControlAttributes)}
      {...rest}
    />
  );
}

export function Select(props: Omit<ComponentProps<'select'>, 'className'>) {
  return (
    <span className="select">
      <select className="input" {...use(ControlAttributes)} {...props} />
      <ChevronDown />
    </span>
  );
}
