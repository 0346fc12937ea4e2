// The same lending desk, in the languages that have packages, namespaces or includes.

export const GO = {
  'go.mod': 'module example.com/desk\n\ngo 1.22\n',
  'go-fees/late.go': `package fees

const daily = 25

// Late is what a reader owes for keeping a book too long.
func Late(days int) int {
	return days * daily
}

func forgotten() {}
`,
  'go-fees/waive.go': 'package fees\n\nfunc Waive(days int) bool {\n\treturn Late(days) == 0\n}\n',
  'loans/loan.go': `package loans

import charge "example.com/desk/go-fees"

type record struct{ id int }

func (r *record) Save() error { return nil }

type Loan struct {
	*record
	Days int
}

func New(days int) (*Loan, error) {
	return &Loan{Days: days}, nil
}

func (l *Loan) Close() int {
	l.Save()
	return charge.Late(l.Days)
}
`,
  'cmd/desk/main.go': `package main

import (
	"os"

	"example.com/desk/go-fees"
	"example.com/desk/loans"
)

func main() {
	loan, _ := loans.New(fees.Late(1))
	loan.Close()
	os.Stdin.Close()
}
`,
};

export const JAVA = {
  'src/main/java/org/desk/fees/Fees.java': `package org.desk.fees;

public final class Fees {
    private static final int DAILY = 25;

    /** What a reader owes for keeping a book too long. */
    public static int late(int days) {
        return late(days, 1000);
    }

    public static int late(int days, int cap) {
        return Math.min(days * DAILY, cap);
    }

    private static void forgotten() {}
}
`,
  'src/main/java/org/desk/loans/Owing.java':
    'package org.desk.loans;\n\npublic interface Owing {\n    int owed();\n}\n',
  'src/main/java/org/desk/loans/Loan.java': `package org.desk.loans;

import static org.desk.fees.Fees.late;

public class Loan implements Owing {
    private final int days;

    public Loan(int days) {
        this.days = days;
    }

    @Override
    public int owed() {
        int late = late(days);
        return late;
    }
}
`,
  'src/main/java/org/desk/Main.java': `package org.desk;

import java.util.stream.IntStream;
import org.desk.fees.Fees;
import org.desk.loans.*;

public class Main {
    private Owing last;

    public static void main(String[] args) {
        var loan = new Loan(3);
        loan.owed();
        IntStream.of(1, 2).map(Fees::late);
        org.desk.fees.Fees.late(4);
        new Main().last.owed();
    }
}
`,
};

export const CSHARP = {
  'Fees/Fees.cs': `namespace Desk.Charges
{
    public static class Fees
    {
        private const int Daily = 25;

        /// <summary>What a reader owes for keeping a book too long.</summary>
        public static int Late(int days) => days * Daily;

        private static void Forgotten() { }
    }
}
`,
  'Usings.cs': 'global using Desk.Loans;\n',
  'Loans/Loan.cs': `using Desk.Charges;

namespace Desk.Loans;

public partial class Loan
{
    public int Days { get; init; }

    public int Owed() => Fees.Late(Days);

    public static Task<Loan> Find<T>(T key) => Task.FromResult(new Loan());
}
`,
  'Loans/Loan.Closing.cs': `using static Desk.Charges.Fees;

namespace Desk.Loans;

public partial class Loan
{
    public int Close() => Owed() + Late(days: 0);
}
`,
  'Program.cs': `using Tariff = Desk.Charges.Fees;

class Program
{
    public Loan? Loan { get; set; }

    async Task Main()
    {
        var loan = await Desk.Loans.Loan.Find<int>(7);
        loan.Owed();
        Loan?.Owed();
        Tariff.Late(2);
    }
}
`,
};

export const C = {
  'include/desk/fees.h': `#ifndef DESK_FEES_H
#define DESK_FEES_H

#define OWED(loan) late_fee((loan)->days)

typedef struct loan {
    int days;
    enum { OPEN, CLOSED } state;
} loan_t;

int late_fee(int days);

#endif
`,
  'src/fees.c': `#include "desk/fees.h"

static int clamp(int value) { return value > 1000 ? 1000 : value; }

/* What a reader owes for keeping a book too long. */
int late_fee(int days)
{
    int new = days * 25;
    return clamp(new);
}

static void forgotten(void) {}
`,
  'src/desk.h': '#include <desk/fees.h>\n',
  'src/main.c': `#include "desk.h"

static int clamp(int value) { return value < 0 ? 0 : value; }

int main(void)
{
    loan_t loan = {3, OPEN};
    struct loan *this = &loan;
    return clamp(late_fee(this->days)) + OWED(this);
}
`,
  'tools/guess.c': 'int guess(void) { return late_fee(1); }\n',
};

export const CPP = {
  'include/loan.hpp': `#pragma once
#include <memory>

namespace desk::loans {

class Record {
public:
    virtual ~Record() = default;
    virtual int owed() const = 0;
};

class Loan : public Record {
public:
    explicit Loan(int days);
    int owed() const override;
    int close();

private:
    int days_;
};

template <typename T>
T capped(T value) { return value > 1000 ? 1000 : value; }

}  // namespace desk::loans
`,
  'src/loan.cpp': `#include "loan.hpp"

using namespace desk::loans;

Loan::Loan(int days) : days_(days) {}

// What a reader owes for keeping a book too long.
int Loan::owed() const { return capped<int>(days_ * 25); }

int desk::loans::Loan::close() { return this->owed(); }

static void forgotten() {}
`,
  'src/main.cpp': `#include "../include/loan.hpp"

namespace dl = desk::loans;

int report(const dl::Record& record, std::unique_ptr<dl::Loan> last) {
    last->close();
    return record.owed();
}

int main() {
    desk::loans::Loan loan(3);
    auto* other = new dl::Loan(4);
    other->close();
    return desk::loans::capped(loan.owed()) + report(loan, nullptr);
}
`,
};

export const RUBY = {
  'lib/desk/fees.rb': `module Desk
  module Fees
    DAILY = 25

    # What a reader owes for keeping a book too long.
    def self.late(days)
      days * DAILY
    end
  end

  module Saving
    def save; end
  end
end
`,
  'lib/desk/loan.rb': `require_relative 'fees'

module Desk
  class Loan
    include Saving
    attr_reader :days
    before_close :check

    def initialize(days)
      @days = days
    end

    def close
      save
      Fees.late(days)
    end

    private

    def check; end

    def forgotten; end
  end
end
`,
  'bin/report.rb': `require 'desk/loan'

loan = Desk::Loan.new(3)
loan.close
Desk::Fees.late(1)
ARGV.each { |save| save.close }
`,
};
