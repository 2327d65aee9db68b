/**
 * Enter and Escape belong to the input method while it composes. Stopping them at the window
 * means that no field, form or dialog, ours or a library's, has to remember that.
 */
export function guardComposition(): void {
  let composing = false;
  window.addEventListener(
    "keydown",
    (event) => {
      // Safari ends the composition first, and marks the key only by this code.
      composing = event.isComposing || event.keyCode === 229;
      if (composing && (event.key === "Enter" || event.key === "Escape")) event.stopImmediatePropagation();
    },
    true,
  );
  // A form's implicit submission hangs on keypress.
  window.addEventListener(
    "keypress",
    (event) => {
      if (composing && event.key === "Enter") event.preventDefault();
    },
    true,
  );
}
