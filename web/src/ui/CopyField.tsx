import { Copy } from "lucide-react";
import { useRef, type ReactNode } from "react";
import { Button } from "./Button";
import { Input } from "./Field";
import { toast } from "./toast";

/** Text to take elsewhere, such as a link or a secret. */
export function CopyField({ label, value }: { label: string; value: string }): ReactNode {
  const field = useRef<HTMLInputElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      toast("Copied.");
    } catch {
      // Pages served over plain HTTP have no clipboard.
      field.current?.select();
      toast("This browser does not let the page copy. The text is selected for you to copy.");
    }
  }
  return (
    <div className="row">
      <Input ref={field} readOnly aria-label={label} value={value} onFocus={(event) => event.target.select()} />
      <Button icon={Copy} onClick={() => void copy()}>
        Copy
      </Button>
    </div>
  );
}
