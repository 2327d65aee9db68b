import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { data } from "../api/client";
import { useChange } from "../api/useChange";
import { useOrg } from "../org/org";
import { Checkbox } from "../ui/Field";

export function DailyReport(): ReactNode {
  const { api } = useOrg();
  const report = useQuery({ queryKey: ["report"], queryFn: () => data(api.GET("/analytics/report")) });
  const change = useChange(["report"], (enabled: boolean) => api.PUT("/analytics/report", { body: { enabled } }));
  return (
    <Checkbox
      label="Mail me a daily report"
      disabled={!report.data}
      checked={change.isPending ? change.variables : !!report.data?.enabled}
      onChange={(event) => change.mutate(event.target.checked)}
    />
  );
}
