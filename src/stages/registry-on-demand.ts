// Loads the registry only where it is needed. All the stages are twice as much code as a fitted formula, and a server
// that loads one and encodes a row would spend a sixth of its start on them.
import type { RestorersByKind } from './definition.js';
import { restoreFormulaModel } from './rformula/restore-model.js';

/** The definitions that can restore this JSON, whose `kind` has not been checked yet. */
export async function definitionsFor(json: unknown): Promise<RestorersByKind> {
  const isFormulaModel = (json as { kind?: unknown } | null)?.kind === 'RFormulaModel';
  return isFormulaModel ? { RFormulaModel: { restore: restoreFormulaModel } } : (await import('./registry.js')).STAGES;
}
