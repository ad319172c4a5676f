// Shares a few kernels among any number of models, as a least-recently-used cache.
//
// A model or a running fit needs its plan and tables in WASM memory, but nothing tells us when a model is dropped:
// finalizers never run in a synchronous loop. So a model holds a lease on a kernel instead of owning one. When all
// kernels are taken, the lease that was used longest ago is released. It loads its state again on its next use.
import { Kernel } from './kernel.js';

const MAX_KERNELS = 4;
/** WASM memory never shrinks, so a kernel that grew past this is left to the garbage collector when it is returned. */
const MAX_REUSED_BYTES = 64 * 2 ** 20;

/** What eviction needs to know of a lease, whatever the type of its state. */
interface Evictable {
  readonly busy: boolean;
  readonly lastUse: number;
  release(): void;
}

const activeLeases = new Set<Evictable>();
const idleKernels: Kernel[] = [];
/** Counts the uses of all leases, to tell which was used longest ago. */
let clock = 0;

/**
 * Returns an empty kernel that is never evicted, for work that cannot be interrupted and loaded again, such as
 * training. Give it back with `returnKernel`.
 * @param requireModule is `fullKernelModule`, for work that needs more than the core's functions.
 */
export function borrowKernel(requireModule?: () => object): Kernel {
  const module = requireModule?.();
  while (module && idleKernels.length > 0 && idleKernels[idleKernels.length - 1].module !== module) idleKernels.pop();
  const kernel = idleKernels.pop() ?? new Kernel();
  kernel.reset();
  return kernel;
}

/** Gives a kernel back for reuse. Its blocks must not be used afterwards. */
export function returnKernel(kernel: Kernel): void {
  if (kernel.bytes <= MAX_REUSED_BYTES && idleKernels.length < MAX_KERNELS) idleKernels.push(kernel);
}

/** Keeps some state in a kernel between calls. The kernel can be taken away whenever the lease is not in use. */
export class KernelLease<State> implements Evictable {
  /** Whether `use` is running. A busy lease is never evicted. */
  busy = false;
  /** The value of the clock at the last `use`. */
  lastUse = 0;
  private loaded: { readonly kernel: Kernel; readonly state: State } | undefined;

  /**
   * @param load Builds the state in an empty kernel. It runs on first use, and again after each release.
   * @param save Saves what only the kernel holds, before a release. It can run inside another lease's call, so it
   *   must not throw.
   * @param requireModule As for `borrowKernel`.
   */
  constructor(
    private readonly load: (kernel: Kernel) => State,
    private readonly save?: (state: State) => void,
    private readonly requireModule?: () => object,
  ) {}

  /** Runs synchronous work on the state, after loading it if need be. The state must not be kept beyond the call. */
  use<Result>(work: (state: State) => Result): Result {
    if (this.busy) return this.useNested(work);
    this.loaded ??= this.acquire();
    this.lastUse = ++clock;
    this.busy = true;
    try {
      return work(this.loaded.state);
    } finally {
      this.busy = false;
    }
  }

  /** Saves the state and gives the kernel back. The lease can still be used again. */
  release(): void {
    if (!this.loaded) return;
    const { kernel, state } = this.loaded;
    this.save?.(state);
    this.loaded = undefined;
    activeLeases.delete(this);
    returnKernel(kernel);
  }

  /** Runs a re-entrant call in a second kernel. A getter in the user's rows can call the model that is reading them. */
  private useNested<Result>(work: (state: State) => Result): Result {
    const temporary = new KernelLease(this.load, this.save, this.requireModule);
    try {
      return temporary.use(work);
    } finally {
      temporary.release();
    }
  }

  /** Takes a kernel and loads the state. If all are taken, it first evicts the idle lease that was used longest ago. */
  private acquire(): { kernel: Kernel; state: State } {
    if (activeLeases.size >= MAX_KERNELS) {
      const idle = [...activeLeases].filter(({ busy }) => !busy);
      idle.sort((a, b) => a.lastUse - b.lastUse)[0]?.release();
    }
    const kernel = borrowKernel(this.requireModule);
    const state = this.load(kernel);
    activeLeases.add(this);
    return { kernel, state };
  }
}
