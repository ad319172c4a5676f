// Keeps the formula and its params in the URL's fragment, so that they survive a reload and can be shared. A browser
// never sends the fragment to the host.
import { changedSettings, DEFAULT_SETTINGS, type Settings } from './editor.js';

/** What the fragment holds. */
export interface SavedState {
  readonly settings: Settings;
  /** Whether the formula is for the sample, which can be loaded again. A user's file cannot. */
  readonly isSample: boolean;
}

/** Writes the fragment, without adding to the browser's history. */
export function saveState({ settings, isSample }: SavedState): void {
  const entries = [...changedSettings(settings), ...(isSample ? [['data', 'sample']] : [])];
  try {
    history.replaceState(null, '', `#${new URLSearchParams(entries as string[][])}`);
  } catch {
    // Some browsers refuse a burst of changes, as from a key that is held down. The next edit is saved.
  }
}

/** Reads the fragment. Returns undefined if it has no formula. */
export function savedState(): SavedState | undefined {
  const saved = new URLSearchParams(location.hash.slice(1));
  const formula = saved.get('formula');
  if (formula === null) return undefined;
  const params = Object.entries(DEFAULT_SETTINGS).map(([name, initial]) => [
    name,
    typeof initial === 'boolean' ? saved.get(name) === 'true' : (saved.get(name) ?? initial),
  ]);
  return { settings: { formula, ...Object.fromEntries(params) }, isSample: saved.get('data') === 'sample' };
}
