/**
 * A model or a running fit needs its plan and tables in WASM memory, but nothing tells us when a model is dropped:
 * finalizers never run in a synchronous loop. So there are a few kernels, each laid out for one tenant at a time.
 * The tenant that waited longest makes way for a new one, and lays itself out again if it is ever used again.
 */
import { Kernel } from './kernel.js';

const MOST_KERNELS = 4;
/** WASM memory never shrinks, so a kernel that grew past this is left to the collector when its tenant goes. */
const LARGEST_REUSED_BYTES = 64 * 2 ** 20;

interface Occupant {
  readonly busy: boolean;
  readonly lastUse: number;
  leave(): void;
}

const occupants = new Set<Occupant>();
const vacant: Kernel[] = [];
let clock = 0;

/** A kernel for work that cannot be interrupted and laid out again, such as training. Give it back with `returnKernel`. */
export function borrowKernel(): Kernel {
  const kernel = vacant.pop() ?? new Kernel();
  kernel.reset();
  return kernel;
}

export function returnKernel(kernel: Kernel): void {
  if (kernel.bytes <= LARGEST_REUSED_BYTES && vacant.length < MOST_KERNELS) vacant.push(kernel);
}

export class Tenant<State> implements Occupant {
  busy = false;
  lastUse = 0;
  private home: { readonly kernel: Kernel; readonly state: State } | undefined;

  /** @param moveOut saves what only the kernel holds. It runs inside another tenant's call, so it must not throw. */
  constructor(
    private readonly moveIn: (kernel: Kernel) => State,
    private readonly moveOut?: (state: State) => void,
  ) {}

  /** Runs synchronous work on this tenant's state. */
  use<Result>(work: (state: State) => Result): Result {
    if (this.busy) return this.useNested(work);
    this.home ??= this.settle();
    this.lastUse = ++clock;
    this.busy = true;
    try {
      return work(this.home.state);
    } finally {
      this.busy = false;
    }
  }

  leave(): void {
    if (!this.home) return;
    const { kernel, state } = this.home;
    this.moveOut?.(state);
    this.home = undefined;
    occupants.delete(this);
    returnKernel(kernel);
  }

  /** A getter in the user's rows can call the very model that is reading them. */
  private useNested<Result>(work: (state: State) => Result): Result {
    const guest = new Tenant(this.moveIn, this.moveOut);
    try {
      return guest.use(work);
    } finally {
      guest.leave();
    }
  }

  private settle(): { kernel: Kernel; state: State } {
    if (occupants.size >= MOST_KERNELS) {
      const idle = [...occupants].filter(({ busy }) => !busy);
      idle.sort((a, b) => a.lastUse - b.lastUse)[0]?.leave();
    }
    const kernel = borrowKernel();
    const state = this.moveIn(kernel);
    occupants.add(this);
    return { kernel, state };
  }
}
