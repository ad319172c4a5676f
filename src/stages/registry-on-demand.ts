// Loads the registry only where it is needed. All the stages are twice as much code as the formula, and a server that
// loads a formula and encodes a row would spend a sixth of its start on them.
import type { DefinitionsByKind } from './definition.js';
import { RFORMULA_STAGES } from './rformula/definitions.js';

/** The definitions that can restore this JSON, whose `kind` has not been checked yet. */
export async function definitionsFor(json: unknown): Promise<DefinitionsByKind> {
  const kind = (json as { kind?: unknown } | null)?.kind;
  const isFormula = typeof kind === 'string' && Object.hasOwn(RFORMULA_STAGES, kind);
  return isFormula ? RFORMULA_STAGES : (await import('./registry.js')).STAGES;
}
