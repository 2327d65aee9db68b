import { TriangleAlert } from "lucide-react";
import { Component, type ReactNode } from "react";
import { Button } from "../ui/Button";
import { EmptyState } from "../ui/States";

interface CrashProps {
  /** When this changes, the children get another try. */
  resetOn?: string;
  children: ReactNode;
}

/** Stands in for a page that threw, or whose script could not be fetched. */
export class Crash extends Component<CrashProps, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override componentDidUpdate(previous: CrashProps): void {
    if (this.state.failed && previous.resetOn !== this.props.resetOn) this.setState({ failed: false });
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    return (
      <EmptyState
        main
        icon={TriangleAlert}
        title="This page could not be shown"
        actions={<Button onClick={() => location.reload()}>Reload</Button>}
      >
        You may be offline, or Boardcast may have been updated since you opened it. Unsent changes and drafts are kept.
      </EmptyState>
    );
  }
}
