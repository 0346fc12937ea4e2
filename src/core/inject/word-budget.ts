import { sumBy } from '../../base/util/collections';

/** The characters that one context gets for word matches, in all. It is what a single call can hold. */
export const WORD_BUDGET = 2_400;

/**
 * One call's floor lets some coincidence through, and a session makes a hundred calls. So the odds that a
 * long document needs grow by `oddsPerCall` with each of the first `calls` calls. That also saves the budget
 * for a strong match that comes late.
 */
const RISE = { oddsPerCall: 0.1, calls: 10 };

/**
 * Triggers have a budget of their own. They are seldom wrong, so their floor does not rise with the calls. It rises with
 * what they have spent, up to `lastFloor`, which keeps the rest of the budget for ever stronger matches.
 */
export const TRIGGER_BUDGET = { chars: 3_000, lastFloor: 0.95 };

/** What a section costs, under its key, and whether its trigger chose it. */
export type Charge = [key: string, chars: number, isTriggered?: boolean];

/** What one context has spent on sections that were chosen by their words or their triggers. */
export class WordBudget {
  private spent = { words: 0, triggers: 0 };
  private calls = 0;
  private readonly paid = new Set<string>();

  /** The confidence that a section of a long document needs by now. */
  get floor(): number {
    const odds = RISE.oddsPerCall * this.calls;
    return odds / (1 + odds);
  }

  get triggerFloor(): number {
    return (TRIGGER_BUDGET.lastFloor * this.spent.triggers) / TRIGGER_BUDGET.chars;
  }

  get isFloorRising(): boolean {
    return this.calls < RISE.calls;
  }

  /** Whether it fits, beside the `reserved` charges that are about to be paid. Nothing is paid for twice. */
  affords([key, chars, isTriggered]: Charge, reserved: Charge[] = []): boolean {
    const due = chars + sumBy(reserved, (other) => (!other[2] === !isTriggered ? other[1] : 0));
    const left = isTriggered ? TRIGGER_BUDGET.chars - this.spent.triggers : WORD_BUDGET - this.spent.words;
    return this.paid.has(key) || due <= left;
  }

  /** Pays for each that still fits, in order. */
  settle(charges: Charge[], raisesFloor: boolean): void {
    if (raisesFloor && this.isFloorRising) this.calls++;
    for (const charge of charges) {
      const [key, chars, isTriggered] = charge;
      if (this.paid.has(key) || !this.affords(charge)) continue;
      this.paid.add(key);
      this.spent[isTriggered ? 'triggers' : 'words'] += chars;
    }
  }
}
