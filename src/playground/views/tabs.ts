// The tabs under the formula. As is usual, Tab leaves the list of them, and the arrow keys move within it.
import { byId } from './dom.js';

/** Makes each tab show its panel. */
export function enableTabs(): void {
  const tabs = [...byId('tabs').querySelectorAll('button')];
  const select = (chosen: HTMLElement): void => {
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute('aria-controls') as string).hidden = tab !== chosen;
    }
    chosen.focus();
  };
  for (const [at, tab] of tabs.entries()) {
    tab.addEventListener('click', () => select(tab));
    tab.addEventListener('keydown', (event) => {
      const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      select(tabs.at(next) as HTMLElement);
    });
  }
}
