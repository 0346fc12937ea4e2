// A library's lending desk, in the languages whose modules are files.

export const TYPESCRIPT = {
  'package.json': '{"name": "desk", "dependencies": {"date-fns": "4"}}',
  'tsconfig.base.json':
    '{\n  // Shared by every package.\n  "compilerOptions": {"paths": {"@/*": ["./src/*"],},},\n}',
  'tsconfig.json': '{"extends": "./tsconfig.base"}',
  'packages/money/package.json': '{"name": "@desk/money", "exports": {".": {"import": "./dist/index.js"}}}',
  'packages/money/src/index.ts':
    'export default function cents(amount: number) {\n  return Math.round(amount * 100);\n}\n',
  'src/fees/late.ts': `import toCents from '@desk/money';

const DAILY = 0.25;

/** What a reader owes for keeping a book too long. */
export function lateFee(days: number): number;
export function lateFee(days: number, cap: number): number;
export function lateFee(days: number, cap = 10): number {
  return toCents(Math.min(days * DAILY, cap));
}

export const waive = (days: number) => lateFee(days) === 0;

function forgotten(days: number): number {
  return days > 0 ? forgotten(days - 1) : 0;
}

export const format = (amount: number) => amount.toFixed(2);
`,
  'src/fees/index.ts': "export * from './late.js';\nexport { lateFee as fine } from './late';\n",
  'src/shelf.ts': `export interface Shelf {
  take(isbn: string): Promise<Book | undefined>;
}

export class Book {
  constructor(readonly isbn: string) {}

  lend(): void {}
}

export class MemoryShelf implements Shelf {
  #books = new Map<string, Book>();

  async take(isbn: string) {
    return this.#books.get(isbn) ?? new Book(isbn);
  }
}
`,
  'src/desk.ts': `import { format } from 'date-fns';
import { fine, lateFee as fee } from '@/fees';
import * as fees from './fees';
import type { Shelf } from './shelf';

export class Desk {
  constructor(private readonly shelf: Shelf) {}

  async borrow(isbn: string) {
    const book = await this.shelf.take(isbn);
    book?.lend();
    return format(new Date(), 'P');
  }

  settle(days: number[]) {
    const first = fee(days[0]);
    const rest = days.map(fine);
    return fees.lateFee(first, rest.length);
  }
}

export function estimate(lateFee: (days: number) => number, anything) {
  anything.lend();
  return lateFee(3);
}
`,
  'src/ui/Receipt.tsx': `import { waive } from '../fees/late';

export function Line({ days }: { days: number }) {
  return <li>{waive(days) ? 'free' : days}</li>;
}

export const Receipt = ({ loans }: { loans: number[] }) => {
  const handlePrint = () => window.print();
  return (
    <ul onClick={handlePrint}>
      {loans.map((days) => <Line key={days} days={days} />)}
    </ul>
  );
};
`,
};

export const JAVASCRIPT = {
  'lib/queue.js': `function Queue() {
  this.items = [];
}

Queue.prototype.push = function (hold) {
  this.items.push(hold);
};

module.exports = Queue;
`,
  'lib/holds.js': `const Line = require('./queue');

function place(reader) {
  const queue = new Line();
  queue.push(reader);
}

const cancel = (reader) => notify(reader);

function notify() {}

module.exports = { place, drop: cancel, expire() {} };
`,
  'lib/mail.js': 'exports.remind = function (reader) {\n  return reader.email;\n};\n',
  'app.mjs': `import holds from './lib/holds.js';

const { drop: release } = require('./lib/holds');

export default async function run(reader) {
  holds.place(reader);
  release(reader);
  const { remind } = await import('./lib/mail.js');
  return remind(reader);
}
`,
};

export const PYTHON = {
  'src/desk/__init__.py': 'from .fees import late_fee as fine\n',
  'src/desk/fees.py': `DAILY = 0.25


def late_fee(days, cap=10):
    """What a reader owes for keeping a book too long."""
    return min(days * DAILY, cap)


def _forgotten():
    pass
`,
  'src/desk/loans/__init__.py': '',
  'src/desk/loans/model.py': `from typing import Optional

from .. import fees
from ..fees import *


class Record:
    def save(self):
        pass


class Loan(Record):
    def __init__(self, days):
        self.days = days

    @property
    def owed(self):
        return fees.late_fee(self.days)

    def close(self):
        super().save()
        return late_fee(days=self.days)


class Desk:
    def __init__(self, current: Optional[Loan]):
        self.current = current

    def finish(self, other: "Loan", unknown):
        self.current.close()
        other.close()
        unknown.close()
`,
  'tests/test_fees.py': `import desk.fees
from desk import fine
from desk.loans.model import Loan


def test_fee(late_fee):
    assert desk.fees.late_fee(4) == 1
    assert fine(4) == late_fee(4)
    with Loan(3) as loan:
        loan.save()
`,
};

export const RUST = {
  'Cargo.toml': '[package]\nname = "lending-desk"\nversion = "0.1.0"\n',
  'src/lib.rs': 'pub mod fees;\nmod loans;\n\npub use loans::Loan;\n',
  'src/fees.rs': `const DAILY: u32 = 25;

/// What a reader owes for keeping a book too long.
#[inline]
pub fn late_fee(days: u32) -> u32 {
    days * DAILY
}

fn forgotten() {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charges_by_the_day() {
        assert_eq!(late_fee(2), 50);
    }
}
`,
  'src/loans/mod.rs': `mod closing;

use crate::fees::{self, late_fee as fine};

pub trait Owing {
    fn owed(&self) -> u32;
}

pub struct Loan {
    days: u32,
}

impl Loan {
    pub fn new(days: u32) -> Self {
        Self { days }
    }

    pub fn days(&self) -> u32 {
        self.days
    }
}

impl Owing for Loan {
    fn owed(&self) -> u32 {
        let late_fee = fees::late_fee(self.days());
        late_fee.max(fine(1))
    }
}
`,
  'src/loans/closing.rs': `use super::{Loan, Owing};

impl Loan {
    pub fn close(&self) -> u32 {
        self.owed() + super::super::fees::late_fee(0)
    }
}
`,
  'src/bin/report.rs': `use lending_desk::Loan;

fn main() {
    let loan = Loan::new(3);
    println!("{}", loan.close());
    lending_desk::fees::late_fee(1);
}
`,
};
