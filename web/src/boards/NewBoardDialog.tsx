import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { useLocation } from "wouter";
import { data } from "../api/client";
import { useOrg } from "../org/org";
import { starterLists, useSettings } from "../settings/useSettings";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Checkbox, Field, Form, Input } from "../ui/Field";
import { toastError } from "../ui/toast";

export function NewBoardDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { api, path } = useOrg();
  const queries = useQueryClient();
  const [, navigate] = useLocation();
  const lists = starterLists(useSettings("org").settings);
  const [title, setTitle] = useState("");
  const [withLists, setWithLists] = useState(true);

  const create = useMutation({
    async mutationFn() {
      const board = await data(api.POST("/boards", { body: { title: title.trim() } }));
      // The board exists whatever becomes of its lists, and a second try would make another.
      for (const title of withLists ? lists : []) {
        await api
          .POST("/boards/{board_id}/lists", { params: { path: { board_id: board.id } }, body: { title } })
          .catch(toastError);
      }
      return board;
    },
    onSuccess(board) {
      void queries.invalidateQueries({ queryKey: ["boards"] });
      onClose();
      navigate(path(`/boards/${board.id}`));
    },
  });

  return (
    <Dialog title="New board" onClose={onClose}>
      <Form onSubmit={create.mutate}>
        <Field label="Title">
          <Input autoFocus value={title} onChange={(event) => setTitle(event.target.value)} />
        </Field>
        {lists.length > 0 && (
          <Checkbox
            label={`Start with the lists ${lists.join(", ")}`}
            checked={withLists}
            onChange={(event) => setWithLists(event.target.checked)}
          />
        )}
        <div className="row end">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={create.isPending} disabled={!title.trim()}>
            Create board
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
