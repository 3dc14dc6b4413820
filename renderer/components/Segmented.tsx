import type { LucideIcon } from 'lucide-react';
import { useId } from 'react';

interface SegmentedProps<Value extends string> {
  /** Names the group for screen readers. It is not shown. */
  label: string;
  options: readonly { value: Value; label: string; icon?: LucideIcon }[];
  value: Value | undefined;
  onChange: (value: Value) => void;
}

/** One choice out of a few. These are radio buttons, so the arrow keys work. */
export function Segmented<Value extends string>({ label, options, value, onChange }: SegmentedProps<Value>) {
  const name = useId();
  return (
    <div className="segmented" role="radiogroup" aria-label={label}>
      {options.map(({ icon: Icon, ...option }) => (
        <label key={option.value} className="segment">
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          {Icon && <Icon />}
          {option.label}
        </label>
      ))}
    </div>
  );
}
