import type { ReactNode } from "react";
import { data } from "../api/client";
import type { Schemas } from "../api/types";
import { useChange } from "../api/useChange";
import { Avatar } from "../ui/Avatar";
import { Button } from "../ui/Button";
import { useEnterOrg, useMyInvitations, useOpenOrgs, usePersonalApi } from "./personal";

/** The orgs that I may join, by invitation or by my mail domain. It draws nothing if there are none. */
export function Offers({ invitedOnly = false }: { invitedOnly?: boolean }): ReactNode {
  const invitations = useMyInvitations().data ?? [];
  const open =
    useOpenOrgs(!invitedOnly).data?.filter(
      ({ id }) => !invitedOnly && !invitations.some(({ org_id }) => org_id === id),
    ) ?? [];
  if (invitations.length + open.length === 0) return null;
  return (
    <ul className="panel rows" aria-label="Organisations that you can join">
      {invitations.map((invitation) => (
        <li key={invitation.id} className="wrap">
          <Offer id={invitation.org_id} name={invitation.org_name}>
            <bdi>{invitation.inviter || "Someone"}</bdi> invited you as {invitation.role}
          </Offer>
          <div className="row end">
            <Answers invitation={invitation} />
          </div>
        </li>
      ))}
      {open.map((org) => (
        <li key={org.id}>
          <Offer id={org.slug} name={org.name}>
            Open to your e-mail domain, as {org.role}
          </Offer>
          <Join org={org} />
        </li>
      ))}
    </ul>
  );
}

function Offer({ id, name, children }: { id: string; name: string; children: ReactNode }): ReactNode {
  return (
    <>
      <Avatar id={id} name={name} size={32} square decorative />
      <div className="grow lines">
        <strong dir="auto">{name}</strong>
        <span className="small muted">{children}</span>
      </div>
    </>
  );
}

interface AnswersProps {
  invitation: Schemas["MyInvitation"];
  onDeclined?: () => void;
}

export function Answers({ invitation, onDeclined }: AnswersProps): ReactNode {
  const api = usePersonalApi();
  const enter = useEnterOrg();
  const params = { path: { invitation_id: invitation.id } };
  const accept = useChange(["offers"], () =>
    data(api.POST("/me/invitations/{invitation_id}/accept", { params })).then(enter),
  );
  const decline = useChange(["offers"], () =>
    api.DELETE("/me/invitations/{invitation_id}", { params }).then(onDeclined),
  );
  return (
    <>
      <Button busy={decline.isPending} onClick={() => decline.mutate()}>
        Decline
      </Button>
      <Button variant="primary" busy={accept.isPending} onClick={() => accept.mutate()}>
        Accept
      </Button>
    </>
  );
}

function Join({ org }: { org: Schemas["OpenOrg"] }): ReactNode {
  const api = usePersonalApi();
  const enter = useEnterOrg();
  const join = useChange(["offers"], () =>
    data(api.POST("/me/open-orgs/{org_id}/join", { params: { path: { org_id: org.id } } })).then(enter),
  );
  return (
    <Button busy={join.isPending} onClick={() => join.mutate()}>
      Join
    </Button>
  );
}
