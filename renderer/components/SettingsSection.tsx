import type { ReactNode } from 'react';

interface SettingsSectionProps {
  title: string;
  description?: ReactNode;
  /** A small button or a badge beside the title. */
  action?: ReactNode;
  children: ReactNode;
}

/** A titled card on a Settings page. Its children are stacked with even gaps. */
export function SettingsSection({ title, description, action, children }: SettingsSectionProps) {
  return (
    <section className="stack settings-section">
      <div className="row">
        <div className="grow">
          <h3>{title}</h3>
          {description && <p className="field-hint">{description}</p>}
        </div>
        {action}
      </div>
      <div className="stack card">{children}</div>
    </section>
  );
}

/** A label and its hint at the start of a row, and buttons or a badge at its end. */
export function SettingRow({
  label,
  hint,
  children,
}: {
  label: ReactNode;
  hint?: ReactNode;
  children?: ReactNode;
}) {
  return (
    <div className="row setting-row">
      <div className="grow">
        <span className="field-label truncate">{label}</span>
        {hint && <span className="field-hint">{hint}</span>}
      </div>
      {children}
    </div>
  );
}
