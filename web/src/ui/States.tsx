import type { UseQueryResult } from "@tanstack/react-query";
import { CloudAlert, LoaderCircle, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { explain } from "../api/problem";
import { Button } from "./Button";

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  /** Set where the state is the whole page. */
  main?: boolean;
  actions?: ReactNode;
  children?: ReactNode;
}

export function EmptyState({ icon: Icon, title, main, actions, children }: EmptyStateProps): ReactNode {
  const Heading = main ? "h1" : "h2";
  return (
    <div className="state">
      <div className="state-icon">
        <Icon />
      </div>
      <Heading>{title}</Heading>
      {children && <p>{children}</p>}
      {actions && <div className="row wrap">{actions}</div>}
    </div>
  );
}

export function ErrorState({ error, onRetry }: { error: unknown; onRetry?: () => void }): ReactNode {
  return (
    <EmptyState
      icon={CloudAlert}
      title="This could not be loaded"
      actions={onRetry && <Button onClick={onRetry}>Try again</Button>}
    >
      {explain(error)}
    </EmptyState>
  );
}

export function Spinner(): ReactNode {
  return (
    <div className="state loading muted" role="status" aria-label="Loading">
      <LoaderCircle className="spinner" />
    </div>
  );
}

export function Skeleton({ rows = 3 }: { rows?: number }): ReactNode {
  return (
    <div className="stack loading" role="status" aria-label="Loading">
      {Array.from({ length: rows }, (_, row) => (
        <div key={row} className="skeleton" />
      ))}
    </div>
  );
}

interface LoadedProps<T> {
  query: Pick<UseQueryResult<T>, "data" | "error"> & { refetch: () => unknown };
  children: (data: T) => ReactNode;
}

/** Shows a query's data, or its loading or error state. */
export function Loaded<T>({ query, children }: LoadedProps<T>): ReactNode {
  if (query.data !== undefined) return children(query.data);
  if (query.error) return <ErrorState error={query.error} onRetry={() => void query.refetch()} />;
  return <Skeleton />;
}
