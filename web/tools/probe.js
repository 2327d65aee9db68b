// Runs in the page before the app, for budgets.ts.
/* global window, document, MutationObserver, requestAnimationFrame, setTimeout, performance */

window.probe = {
  /** When the first frame with cards had been drawn and the main thread was free again. */
  usableAt: new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!document.querySelector("a.card")) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
    });
    observer.observe(document, { childList: true, subtree: true });
  }),
  /** The cards and lists whose components React has run, even where the DOM came out the same. */
  redrawn: new Set(),
};

// React reports each commit to its developer tools' hook, in production builds too.
window.__REACT_DEVTOOLS_GLOBAL_HOOK__ = {
  supportsFiber: true,
  inject: () => 1,
  onCommitFiberRoot(_renderer, root) {
    const performedWork = 1;
    (function visit(parent) {
      if (parent.child === parent.alternate?.child) return;
      for (let fiber = parent.child; fiber; fiber = fiber.sibling) {
        const { card, column } = fiber.flags & performedWork ? (fiber.memoizedProps ?? {}) : {};
        if (card) window.probe.redrawn.add(`card ${card.id}`);
        if (column) window.probe.redrawn.add(`list ${column.list.id}`);
        visit(fiber);
      }
    })(root.current);
  },
};
