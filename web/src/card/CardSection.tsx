import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface CardSectionProps {
  icon: LucideIcon;
  title: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function CardSection({ icon: Icon, title, actions, children }: CardSectionProps): ReactNode {
  return (
    <section className="card-section">
      <div className="card-section-head row">
        <Icon />
        <h3 className="grow">{title}</h3>
        {actions}
      </div>
      {children}
    </section>
  );
}
