// Filters that live in the URL's query, so that a filtered page can be reloaded and passed on.

import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { useSearchParams } from "wouter";
import { Input, Select } from "./Field";

const typingPauseMs = 250;

export function useFilter(name: string): [string | undefined, (value: string) => void] {
  const [params, setParams] = useSearchParams();
  function set(value: string): void {
    const next = new URLSearchParams(location.search);
    if (value) next.set(name, value);
    else next.delete(name);
    setParams(next, { replace: true });
  }
  return [params.get(name) || undefined, set];
}

interface SelectFilterProps {
  name: string;
  label: string;
  /** The text of the choice that leaves the filter out of the URL. */
  unset: string;
  options: (readonly [value: string, text: string])[];
}

export function SelectFilter({ name, label, unset, options }: SelectFilterProps): ReactNode {
  const [value = "", set] = useFilter(name);
  return (
    <Select aria-label={label} value={value} onChange={(event) => set(event.target.value)}>
      <option value="">{unset}</option>
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </Select>
  );
}

/** Sets `q` once the typing pauses. */
export function TextFilter({ label }: { label: string }): ReactNode {
  const [value = "", set] = useFilter("q");
  const [typed, setTyped] = useState<string | null>(null);
  const commit = useEffectEvent((text: string) => {
    set(text);
    setTyped(null);
  });
  useEffect(() => {
    if (typed === null) return;
    const timer = setTimeout(() => commit(typed), typingPauseMs);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <Input
      type="search"
      aria-label={label}
      placeholder={label}
      value={typed ?? value}
      onChange={(event) => setTyped(event.target.value)}
    />
  );
}
