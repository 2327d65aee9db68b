import { useState, type ReactNode } from "react";
import { apiBase, data } from "../api/client";
import { useRefetch } from "../api/useChange";
import { outranks, roleMeanings, RoleSelect, type Role } from "../members/roles";
import { useOrg } from "../org/org";
import { Banner } from "../ui/Badge";
import { Button } from "../ui/Button";
import { CopyField } from "../ui/CopyField";
import { Dialog } from "../ui/Dialog";
import { Field, Input, Select } from "../ui/Field";
import { FormDialog } from "../ui/FormDialog";

const dayMs = 86_400_000;

interface NewTokenProps {
  onCreated: (secret: string | undefined) => void;
  onClose: () => void;
}

export function NewTokenDialog({ onCreated, onClose }: NewTokenProps): ReactNode {
  const { api, me } = useOrg();
  const refetch = useRefetch("tokens");
  const [name, setName] = useState("");
  const [role, setRole] = useState<Role>(outranks(me.role, "member") ? "member" : me.role);
  const [days, setDays] = useState(90);
  async function submit(): Promise<void> {
    const expires_at = days ? new Date(Date.now() + days * dayMs).toISOString() : null;
    const { token } = await data(api.POST("/tokens", { body: { name: name.trim(), role, expires_at } }));
    onCreated(token);
    await refetch();
  }
  return (
    <FormDialog title="New API token" action="Create token" disabled={!name.trim()} submit={submit} onClose={onClose}>
      <Field label="Name" hint="Say what will use it.">
        <Input autoFocus value={name} onChange={(event) => setName(event.target.value)} />
      </Field>
      <Field label="Role" hint={`${roleMeanings[role]} It never has more than your own role.`}>
        <RoleSelect highest={me.role} value={role} onChange={setRole} />
      </Field>
      <Field label="Expires">
        <Select value={days} onChange={(event) => setDays(Number(event.target.value))}>
          {[7, 30, 90, 365].map((choice) => (
            <option key={choice} value={choice}>
              In {choice} days
            </option>
          ))}
          <option value={0}>Never</option>
        </Select>
      </Field>
    </FormDialog>
  );
}

export function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }): ReactNode {
  return (
    <Dialog title="Your new token" onClose={onClose}>
      <Banner intent="warning">Copy it now. It is shown only this once.</Banner>
      <CopyField label="Token" value={secret} />
      <p className="muted">
        To try it:{" "}
        <code>
          curl -H "Authorization: Bearer $TOKEN" {location.origin}
          {apiBase}/me
        </code>
      </p>
      <div className="row end">
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
