/** The characters that one context gets for word matches, in all. It is what a single call can hold. */
export const WORD_BUDGET = 2_400;

/**
 * One call's floor lets some coincidence through, and a session makes a hundred calls. So the odds that a
 * long document needs grow by `oddsPerCall` with each of the first `calls` calls. That also saves the budget
 * for a strong match that comes late.
 */
const RISE = { oddsPerCall: 0.1, calls: 10 };

/** What a section costs, under its key. */
export type Charge = [key: string, chars: number];

/** What one context has spent on sections that were chosen by their words. */
export class WordBudget {
  private spent = 0;
  private calls = 0;
  private readonly paid = new Set<string>();

  /** The confidence that a section of a long document needs by now. */
  get floor(): number {
    const odds = RISE.oddsPerCall * this.calls;
    return odds / (1 + odds);
  }

  get isFloorRising(): boolean {
    return this.calls < RISE.calls;
  }

  /** Whether it fits, beside `reserved` characters that are about to be paid. Nothing is paid for twice. */
  affords([key, chars]: Charge, reserved = 0): boolean {
    return this.paid.has(key) || this.spent + reserved + chars <= WORD_BUDGET;
  }

  /** Pays for each that still fits, in order. */
  settle(charges: Charge[], raisesFloor: boolean): void {
    if (raisesFloor && this.isFloorRising) this.calls++;
    for (const charge of charges) {
      if (this.paid.has(charge[0]) || !this.affords(charge)) continue;
      this.paid.add(charge[0]);
      this.spent += charge[1];
    }
  }
}
