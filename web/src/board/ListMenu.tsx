import { Archive, Ellipsis, ListChecks, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { List } from "../api/types";
import { IconButton } from "../ui/Button";
import { confirm } from "../ui/confirm";
import { Menu, MenuItem, MenuSeparator } from "../ui/Menu";
import { quoted } from "./actions";
import { useBoard } from "./session";

export function ListMenu({ list }: { list: List }): ReactNode {
  const session = useBoard();
  const { actions, selection } = session;

  function selectAll(): void {
    const cards = session.shown.find((column) => column.list.id === list.id)?.cards ?? [];
    selection.set(new Set([...selection.get(), ...cards.map(({ id }) => id)]));
  }

  async function remove(): Promise<void> {
    const body = "Its cards are deleted with it, for good. To keep them, archive the list instead.";
    if (await confirm({ title: `Delete ${quoted(list.title)}?`, body, action: "Delete list", danger: true })) {
      await actions.deleteList(list);
    }
  }

  return (
    <Menu trigger={<IconButton label={`Actions for ${list.title}`} icon={Ellipsis} />}>
      <MenuItem icon={ListChecks} onSelect={selectAll}>
        Select all cards
      </MenuItem>
      <MenuSeparator />
      <MenuItem icon={Archive} onSelect={() => actions.archiveList(list)}>
        Archive list
      </MenuItem>
      <MenuItem icon={Trash2} danger onSelect={() => void remove()}>
        Delete list
      </MenuItem>
    </Menu>
  );
}
