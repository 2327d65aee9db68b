import { readStored, useStored } from "../ui/stored";

/** Null follows the system. */
export type Theme = "light" | "dark" | null;

export function applyTheme(): void {
  document.documentElement.dataset.theme = readStored<Theme>("theme") ?? "system";
}

export function useTheme(): [Theme, (theme: Theme) => void] {
  const [theme, store] = useStored<Theme>("theme");
  return [
    theme,
    (next) => {
      store(next);
      applyTheme();
    },
  ];
}
