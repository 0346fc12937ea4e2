// Small projects in PHP and shell.

export const PHP = {
  'src/Fees.php': `<?php
namespace Desk;

const DAILY = 25;

/** What a reader owes. */
#[Pure]
function late_fee(int $days): int
{
    return $days * DAILY;
}

function forgotten() {}

interface Owing
{
    public function owed(): int;
}

final class Loans
{
    /** @return Loans\\Loan|null */
    public static function find() {}
}
`,
  'src/Loans/Loan.php': `<?php
namespace Desk\\Loans;

use Desk\\{Owing, Loans as Finder};
use function Desk\\late_fee as fee;

trait Saving
{
    protected function save(): void {}
}

class Loan implements Owing
{
    use Saving;

    public const LIMIT = 30;
    public static $open = 0;

    public function __construct(private int $days, private ?Loan $renewal = null) {}

    public static function start(): static
    {
        return new static(self::LIMIT);
    }

    public function owed(): int
    {
        return fee($this->days) + $this->renewal?->owed();
    }

    public function count(): int
    {
        $this->save();
        return count([Finder::find()->owed()]);
    }
}
`,
  'public/index.php': `<?php
use Desk\\Loans;
use Vendor\\Bank\\Loan;

function report(\\Desk\\Owing $debt, Loan $mortgage, $anything)
{
    $loan = new Loans\\Loan(3);
    $debt->owed();
    $mortgage->owed();
    $anything->owed();
    route([Loans\\Loan::class, 'count']);
    return $loan->count() + Loans\\Loan::start()->owed() + Loans\\Loan::$open;
}
?>
<p><?= \\Desk\\late_fee(1) ?></p>
`,
};

export const SHELL = {
  'lib/fees.sh': `#!/bin/sh
DAILY=25
DAILY=30

# What a reader owes.
late_fee() {
  local days=$1
  echo $((days * DAILY))
}

function log::line { echo "$1"; }
log() { :; }
forgotten() { local DAILY=1; echo "$DAILY"; }
`,
  'bin/desk': `#!/usr/bin/env bash
\\. "$(dirname "$0")/../lib/fees.sh"

clean_up() { git log; }
main() {
  trap 'clean_up; exit' EXIT
  log::line "owed: $(late_fee 3) at \${DAILY}"
  retry late_fee 4
}
main "$@"
`,
  'bin/other.sh': `main() { late_fee 1; }
# shellcheck source=lib/fees.sh
source "$FEES"
main
`,
  'bin/alone.sh': 'late_fee 2\n',
  LICENSE: 'late_fee may be copied.\n',
};
