import type { ReactNode } from "react";
import { Link } from "wouter";
import { useOrg } from "../org/org";
import { Banner } from "../ui/Badge";
import { paymentFailed, useBilling } from "./useBilling";

export function PaymentNotice(): ReactNode {
  const { path } = useOrg();
  const billing = useBilling().data;
  if (!billing || !paymentFailed(billing)) return null;
  return (
    <Banner intent="warning">
      The last payment for this organisation failed. <Link href={path("/billing")}>See billing</Link>
    </Banner>
  );
}
